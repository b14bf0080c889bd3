package io.hypha.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine.ExitCode;

/** One run of a benchmark: its directory, its progress on standard error, and how it ends. */
final class Run {
  interface Measurement {
    void take() throws InterruptedException, ExecutionException;
  }

  final Path directory;
  private final Report report;
  private final long began = System.nanoTime();
  private String step = "preparing";

  Run(Report report) throws IOException {
    this.report = report;
    Path parent = Files.createDirectories(Path.of("target", "bench").toAbsolutePath());
    directory = Files.createTempDirectory(parent, "run-");
  }

  /** Prints and saves the report, however the measurement ends, and returns the exit status. */
  int carryOut(Measurement measurement) throws IOException, InterruptedException {
    try {
      measurement.take();
      return ExitCode.OK;
    } catch (RuntimeException | ExecutionException | AssertionError e) {
      Throwable cause = e instanceof ExecutionException ? e.getCause() : e;
      if (!(cause instanceof RunFailure)) {
        cause.printStackTrace();
      }
      report.failure("while " + step + ": " + cause.getMessage());
      return ExitCode.SOFTWARE;
    } finally {
      System.out.print(report);
      Files.writeString(directory.resolve("report.md"), report.toString());
      progress("the report and the logs are in " + directory);
    }
  }

  void begin(String next) {
    beginQuietly(next);
    progress(next);
  }

  /** Names the step that a failure will be blamed on. */
  void beginQuietly(String next) {
    step = next;
  }

  void progress(String text) {
    Duration since = Duration.ofNanos(System.nanoTime() - began);
    System.err.printf("%2d:%02d %s%n", since.toMinutes(), since.toSecondsPart(), text);
  }
}
