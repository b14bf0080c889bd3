package io.hypha.multijvm;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Compares the nodes' copies by their Merkle roots, which reads no key and so repairs none. */
public final class Digests {
  private Digests() {}

  /** Each range of a bucket must be on this many of the nodes, and the same on all of them. */
  public static void assertIdentical(List<ServerProcess> nodes, String bucket, int copies) {
    Map<Integer, List<String>> byRange = new TreeMap<>();
    for (ServerProcess node : nodes) {
      for (JsonNode root : node.get("/internal/merkle?bucket=" + bucket).required("ranges")) {
        byRange
            .computeIfAbsent(root.required("range").asInt(), range -> new ArrayList<>())
            .add(root.required("digest").asText() + " of " + root.required("entries"));
      }
    }
    assertThat(byRange).isNotEmpty();
    byRange.forEach(
        (range, roots) ->
            assertThat(roots)
                .as("range %d of %s", range, bucket)
                .hasSize(copies)
                .containsOnly(roots.get(0)));
  }
}
