package io.hypha.internal.cluster;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import io.hypha.internal.ring.Layout;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Greetings as JSON. A reader skips unknown fields, so adding one needs no new version. */
final class GreetingFormat {
  private static final int VERSION = 3;

  private static final ObjectMapper JSON =
      JsonMapper.builder()
          .addModule(new Jdk8Module())
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES)
          .defaultSetterInfo(JsonSetter.Value.forContentNulls(Nulls.FAIL))
          .build();

  record Document(
      int version,
      NodeInfo node,
      Layout layout,
      Set<NodeInfo> seedsSeen,
      Optional<PackedCharter> charter,
      List<Member> members,
      long seat,
      List<Seat> seats,
      Set<Long> heard) {}

  private GreetingFormat() {}

  static byte[] write(Greeting greeting) {
    try {
      return JSON.writeValueAsBytes(
          new Document(
              VERSION,
              greeting.node(),
              greeting.layout(),
              greeting.seedsSeen(),
              greeting.charter().map(PackedCharter::of),
              greeting.members(),
              greeting.seat(),
              greeting.seats(),
              greeting.heard()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Throws {@link IllegalArgumentException}, with a message that repeats none of the peer's text.
   */
  static Greeting read(byte[] bytes) {
    int version;
    try {
      JsonNode tree = JSON.readTree(bytes);
      version = tree.required("version").intValue();
      if (version == VERSION) {
        Document read = JSON.treeToValue(tree, Document.class);
        return new Greeting(
            read.node(),
            read.layout(),
            read.seedsSeen(),
            read.charter().map(PackedCharter::unpack),
            read.members(),
            read.seat(),
            read.seats(),
            read.heard());
      }
    } catch (IOException | IllegalArgumentException | IndexOutOfBoundsException e) {
      throw new IllegalArgumentException("its greeting is malformed", e);
    }
    throw new IllegalArgumentException(
        "its greeting has version " + version + ", and this node reads version " + VERSION);
  }
}
