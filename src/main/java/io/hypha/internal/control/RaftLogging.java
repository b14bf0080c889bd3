package io.hypha.internal.control;

import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * MicroRaft logs every routine step, many as warnings. This quietens it under Logback and under
 * java.util.logging, unless the application has given {@code io.microraft} a level of its own.
 */
final class RaftLogging {
  private static final String NAME = "io.microraft";

  /** Held, as java.util.logging forgets the level of a logger that nobody refers to. */
  private static java.util.logging.@Nullable Logger jdkLogger;

  private RaftLogging() {}

  static synchronized void quieten() {
    Logger logger = LoggerFactory.getLogger(NAME);
    String backend = logger.getClass().getName();
    if (backend.equals("ch.qos.logback.classic.Logger")) {
      Logback.quieten(logger);
    } else if (backend.endsWith(".JDK14LoggerAdapter")) {
      jdkLogger = java.util.logging.Logger.getLogger(NAME);
      if (jdkLogger.getLevel() == null) {
        jdkLogger.setLevel(java.util.logging.Level.SEVERE);
      }
    }
  }

  /** A class of its own, which is loaded only where Logback is. */
  private static final class Logback {
    static void quieten(Logger logger) {
      if (logger instanceof ch.qos.logback.classic.Logger own && own.getLevel() == null) {
        own.setLevel(ch.qos.logback.classic.Level.ERROR);
      }
    }
  }
}
