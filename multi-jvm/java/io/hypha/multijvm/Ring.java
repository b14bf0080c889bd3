package io.hypha.multijvm;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.hypha.internal.ring.Slots;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What a node's {@code /cluster/ring} gave, without the owners, which change with every failover.
 *
 * @param replicas the ids of each range's replicas
 */
record Ring(long epoch, List<List<String>> replicas, boolean moving) {
  static Ring at(ServerProcess observer) {
    JsonNode ring = observer.get("/cluster/ring");
    List<JsonNode> ranges = ring.required("ranges").valueStream().toList();
    return new Ring(
        ring.required("epoch").asLong(),
        ranges.stream()
            .map(range -> range.required("replicas").valueStream().map(JsonNode::asText).toList())
            .toList(),
        ranges.stream().anyMatch(range -> range.has("target")));
  }

  Set<String> nodes() {
    return replicas.stream().flatMap(List::stream).collect(Collectors.toSet());
  }

  List<String> replicasOf(String key) {
    return replicas.get(Slots.rangeOf(key.getBytes(UTF_8), replicas.size()).index());
  }

  long rangesOf(ServerProcess node) {
    return replicas.stream().filter(ids -> ids.contains(node.id())).count();
  }
}
