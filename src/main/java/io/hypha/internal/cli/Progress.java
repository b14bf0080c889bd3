package io.hypha.internal.cli;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import me.tongfei.progressbar.ConsoleProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** Shows how far the running rebalance has come: as a bar on a terminal, else in a few lines. */
final class Progress implements AutoCloseable {
  private static final Duration LINE_INTERVAL = Duration.ofSeconds(5);
  private static final int REDRAW_MILLIS = 200;

  private final Remote remote;
  private final boolean drawsBar;

  private @Nullable ProgressBar bar;
  private volatile Optional<Duration> timeLeft = Optional.empty();
  private String phase = "";
  private long lineDueAt;

  Progress(Remote remote) {
    this.remote = remote;
    drawsBar =
        !remote.wantsJson()
            && Terminal.console().isPresent()
            && !"dumb".equals(System.getenv("TERM"));
  }

  void show(RebalanceReport running) throws IOException {
    if (drawsBar) {
      draw(running);
    } else {
      line(running.name() + running.state(), running.summary());
    }
  }

  /** For work that has no percentage. */
  void working(String text) throws IOException {
    line("working", text);
  }

  void waiting(String reason) throws IOException {
    close();
    line("waiting", "waiting: " + reason);
  }

  /** Takes the bar off the screen, so that a line can be printed. */
  @Override
  public void close() {
    if (bar != null) {
      bar.close();
      bar = null;
    }
  }

  private void line(String now, String text) throws IOException {
    if (!now.equals(phase) || System.nanoTime() - lineDueAt >= 0) {
      phase = now;
      lineDueAt = System.nanoTime() + LINE_INTERVAL.toNanos();
      remote.say(List.of(text));
    }
  }

  private void draw(RebalanceReport running) {
    if (bar == null || !bar.getTaskName().equals(running.name())) {
      close();
      bar =
          new ProgressBarBuilder()
              .setTaskName(running.name())
              .setInitialMax(100)
              .setStyle(ProgressBarStyle.ASCII)
              .setEtaFunction(state -> timeLeft)
              .setUpdateIntervalMillis(REDRAW_MILLIS)
              .continuousUpdate()
              .clearDisplayOnFinish()
              .setConsumer(new ConsoleProgressBarConsumer(System.out))
              .build();
    }
    timeLeft = running.timeLeft();
    running.percent().ifPresent(bar::stepTo);
    bar.setExtraMessage(
        Terminal.harmless(running.state()) + " " + Text.bytes(running.json().path("bytes")));
  }
}
