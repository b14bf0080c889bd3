package io.hypha.multijvm;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Prints the end of each node's log after a test that failed. */
record LogsOnFailure(Supplier<Cluster> cluster) implements AfterEachCallback {
  private static final int LINES = 60;

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    if (context.getExecutionException().isEmpty() || cluster.get() == null) {
      return;
    }
    for (ServerProcess node : cluster.get().everyNode()) {
      if (Files.exists(node.log())) {
        List<String> lines = Files.readAllLines(node.log());
        System.err.println("----- the end of " + node.log());
        lines.stream().skip(Math.max(0, lines.size() - LINES)).forEach(System.err::println);
      }
    }
  }
}
