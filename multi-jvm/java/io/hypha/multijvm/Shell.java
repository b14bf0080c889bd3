package io.hypha.multijvm;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.util.ArrayList;
import java.util.List;

/** Runs the system's programs. Arguments are passed as they are, never parsed by a shell. */
public final class Shell {
  private Shell() {}

  /** Returns what the program printed, and throws with that if it fails. */
  public static String run(String... command) {
    try {
      Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
      process.getOutputStream().close();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      if (process.onExit().join().exitValue() != 0) {
        throw new IllegalStateException("`" + String.join(" ", command) + "` failed: " + output);
      }
      return output;
    } catch (IOException e) {
      throw new UncheckedIOException("cannot run " + command[0] + "; is it installed?", e);
    }
  }

  /**
   * Has a command run when this JVM ends, however it ends. A shutdown hook would miss a {@code kill
   * -9}, so a watcher outside the JVM waits for the end of a pipe from it.
   *
   * @return calls the command off
   */
  public static Runnable atExit(String... command) {
    List<String> watcher =
        new ArrayList<>(List.of("sh", "-c", "trap '' INT HUP; read -r line || exec \"$@\"", "sh"));
    watcher.addAll(List.of(command));
    try {
      Process process =
          new ProcessBuilder(watcher)
              .redirectErrorStream(true)
              .redirectOutput(Redirect.DISCARD)
              .start();
      return () -> {
        try (OutputStream pipe = process.getOutputStream()) {
          pipe.write('\n');
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      };
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
