package io.hypha.internal.control;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.slf4j.LoggerFactory;

/** Keeps the control log's lines off the console, and fails a test in which MicroRaft logs any. */
final class CapturedLog implements BeforeEachCallback, AfterEachCallback {
  private final Logger own = (Logger) LoggerFactory.getLogger(ControlLog.class);
  private final Logger raft = (Logger) LoggerFactory.getLogger("io.microraft");
  private final ListAppender<ILoggingEvent> ownLines = new ListAppender<>();
  private final ListAppender<ILoggingEvent> raftLines = new ListAppender<>();

  List<String> lines() {
    return ownLines.list.stream().map(ILoggingEvent::getFormattedMessage).toList();
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    RaftLogging.quieten();
    ownLines.start();
    raftLines.start();
    own.addAppender(ownLines);
    own.setAdditive(false);
    own.setLevel(Level.INFO);
    raft.addAppender(raftLines);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    own.detachAppender(ownLines);
    own.setAdditive(true);
    own.setLevel(null);
    raft.detachAppender(raftLines);
    assertThat(raftLines.list).isEmpty();
  }
}
