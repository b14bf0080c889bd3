package io.hypha;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** A program that a test runs as a user would. Closing it kills whatever is left of it. */
public final class Program implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** How a program ended. */
  public record Ended(int status, String out, String err) {}

  private final Process process;
  private final Path out;
  private final Path err;

  /** Starts it in a directory, which also takes its output. */
  public Program(Path directory, Map<String, String> environment, List<String> command)
      throws IOException {
    out = Files.createTempFile(directory, "out", ".txt");
    err = Files.createTempFile(directory, "err", ".txt");
    ProcessBuilder builder = new ProcessBuilder(command).directory(directory.toFile());
    // The JVM announces JAVA_TOOL_OPTIONS and its kin on standard error.
    builder.environment().keySet().removeIf(name -> name.matches("HYPHA_.*|.*JAVA.*_OPTIONS"));
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    builder.environment().putAll(environment);
    process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
  }

  /** Waits until it has printed this on either stream, and returns its standard output so far. */
  public String awaitOutput(String text) throws IOException {
    await().atMost(PATIENCE).until(() -> !process.isAlive() || printed().contains(text));
    assertThat(printed()).contains(text);
    return Files.readString(out);
  }

  public Ended awaitEnd() throws IOException, InterruptedException {
    boolean ended = process.waitFor(PATIENCE.toSeconds(), SECONDS);
    assertThat(ended).as("ended, having printed: %s", printed()).isTrue();
    return new Ended(process.exitValue(), Files.readString(out), Files.readString(err));
  }

  /** Sends SIGTERM and waits. */
  public Ended stop() throws IOException, InterruptedException {
    process.destroy();
    return awaitEnd();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  private String printed() throws IOException {
    return Files.readString(out) + Files.readString(err);
  }
}
