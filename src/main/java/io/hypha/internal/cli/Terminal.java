package io.hypha.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Console;
import java.io.IOException;
import java.util.Optional;

/** Standard output, and the person at it if there is one. */
final class Terminal {
  private Terminal() {}

  /** Messages quote arguments and servers' replies, which must not drive the terminal. */
  static String harmless(String text) {
    return text.replaceAll("(\\p{Cc}|\\R)+", " ");
  }

  static void printLine(String line) throws IOException {
    printLine(harmless(line).getBytes(UTF_8));
  }

  /** Bytes, so that neither a value nor JSON depends on the locale. */
  static void printLine(byte[] line) throws IOException {
    System.out.write(line);
    System.out.write('\n');
    if (System.out.checkError()) {
      throw new IOException("cannot write to standard output");
    }
  }

  /** Present if standard input and output are both a terminal. */
  static Optional<Console> console() {
    return Optional.ofNullable(System.console()).filter(Terminal::isTerminal);
  }

  /** JDK 22 to 24 have a console even for a pipe, and tell by a method that JDK 17 lacks. */
  private static boolean isTerminal(Console console) {
    try {
      return Boolean.TRUE.equals(Console.class.getMethod("isTerminal").invoke(console));
    } catch (ReflectiveOperationException e) {
      return true;
    }
  }
}
