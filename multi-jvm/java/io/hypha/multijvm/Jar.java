package io.hypha.multijvm;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The server jar, which is both the server and the {@code hypha} command. */
public final class Jar {
  static final List<String> QUICK_START =
      List.of("-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData");

  private static final Path FILE = Path.of("target", "hypha-server.jar");

  /** How a command ended, and all that it printed. */
  public record Result(int status, String output) {
    /** The output of a command that must have exited 0. */
    public String succeeded() {
      assertThat(status).as("the exit status after: %s", output).isZero();
      return output;
    }

    /** The output of a command that must have exited 1. */
    public String failed() {
      assertThat(status).as("the exit status after: %s", output).isOne();
      return output;
    }
  }

  private Jar() {}

  static void require() {
    if (!Files.exists(FILE)) {
      throw new IllegalStateException(FILE + " is missing; run `mvn package` first");
    }
  }

  /** The words that stand for {@code hypha}. */
  static List<String> command(List<String> jvmFlags) {
    List<String> words = new ArrayList<>();
    words.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    words.addAll(jvmFlags);
    words.addAll(List.of("-jar", FILE.toString()));
    return words;
  }

  /** With one output stream, and without the settings of this JVM's environment. */
  static ProcessBuilder builder(List<String> words) {
    ProcessBuilder builder = new ProcessBuilder(words).redirectErrorStream(true);
    builder.environment().keySet().removeIf(name -> name.startsWith("HYPHA_"));
    return builder;
  }

  /** A command that outlasts the harness's patience is killed, and its result shows that. */
  static Result run(List<String> arguments) {
    List<String> words = command(QUICK_START);
    words.addAll(arguments);
    try {
      Path output = Files.createTempFile(FILE.getParent(), "command-", ".txt");
      Process process = builder(words).redirectOutput(output.toFile()).start();
      process.getOutputStream().close();
      process
          .onExit()
          .completeOnTimeout(process, Cluster.PATIENCE.toSeconds(), TimeUnit.SECONDS)
          .join();
      int status = process.destroyForcibly().onExit().join().exitValue();
      Result result = new Result(status, Files.readString(output));
      Files.delete(output);
      return result;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
