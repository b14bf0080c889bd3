package io.hypha.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.store.Entry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.time.Instant;
import java.util.Collection;
import java.util.Locale;
import java.util.regex.Pattern;
import org.apache.pekko.http.javadsl.model.ContentTypes;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.apache.pekko.util.ByteString;
import org.jspecify.annotations.Nullable;

/** Reads and writes JSON, within limits that keep a small body from becoming a large tree. */
final class Json {
  /** The most bytes in a JSON request, and of stored values in a JSON reply. */
  static final int MAX_SIZE = 16 << 20;

  /** The suffix of the field that holds bytes which are not text. */
  static final String BASE64 = "_base64";

  private static final int MAX_TOKENS = 32 * Batch.MAX_OPERATIONS;
  private static final int MAX_DEPTH = 16;

  /** RFC 3339 has no later time. */
  private static final long LAST_MILLIS = Instant.parse("9999-12-31T23:59:59.999Z").toEpochMilli();

  /** The ends of Jackson's messages that name its own settings, which a caller cannot change. */
  private static final Pattern PARSER_ADVICE =
      Pattern.compile(
          "(: enable `| \\((start marker at|for \\w+ starting at|not recognized as one|consider enabling) ).*");

  private static final ObjectMapper MAPPER =
      new ObjectMapper(
          JsonFactory.builder()
              .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
              // Field names come from callers, and a shared table would keep them.
              .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
              .streamReadConstraints(
                  StreamReadConstraints.builder()
                      .maxTokenCount(MAX_TOKENS)
                      .maxNestingDepth(MAX_DEPTH)
                      .maxNameLength(256)
                      .build())
              .build());

  private Json() {}

  static ObjectNode object() {
    return MAPPER.createObjectNode();
  }

  static JsonNode read(byte[] body) {
    try (JsonParser parser = MAPPER.createParser(body)) {
      JsonNode tree = MAPPER.readTree(parser);
      if (tree == null || parser.nextToken() != null) {
        throw Problem.badRequest("the body must be exactly one JSON object");
      }
      return tree;
    } catch (StreamConstraintsException e) {
      if (e.getOriginalMessage().contains("nesting depth")) {
        throw Problem.badRequest("the JSON nests deeper than " + MAX_DEPTH + " levels");
      }
      throw Problem.tooLarge(
          "the JSON has too many or too long parts; a batch takes at most "
              + Batch.MAX_OPERATIONS
              + " operations");
    } catch (JsonProcessingException e) {
      JsonLocation at = e.getLocation();
      String where =
          at == null ? "" : " at line " + at.getLineNr() + ", column " + at.getColumnNr();
      String cause = PARSER_ADVICE.matcher(e.getOriginalMessage()).replaceFirst("");
      throw Problem.badRequest("the body is not valid JSON" + where + ": " + cause);
    } catch (IOException e) {
      throw Problem.badRequest("the body is not text in a Unicode encoding; send JSON as UTF-8");
    }
  }

  static byte[] write(JsonNode tree) {
    try {
      return MAPPER.writeValueAsBytes(tree);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  static HttpResponse reply(JsonNode tree) {
    return HttpResponse.create()
        .withEntity(ContentTypes.APPLICATION_JSON, ByteString.fromArrayUnsafe(write(tree)));
  }

  /** Sets a field to bytes: as a string if they are text, and otherwise in its base64 twin. */
  static ObjectNode putBytes(ObjectNode object, String name, byte[] bytes) {
    String text = asText(bytes);
    return text == null ? object.put(name + BASE64, bytes) : object.put(name, text);
  }

  /** Adds an entry's value and what is known of it. */
  static ObjectNode putEntry(ObjectNode object, Entry entry) {
    return putAge(putBytes(object, "value", entry.value()), entry);
  }

  static ObjectNode putAge(ObjectNode object, Entry entry) {
    return object
        .put("version", entry.version())
        .put("updated_at", time(entry.updatedAt()))
        .put("expires_at", entry.deadline() == Entry.NEVER ? null : time(entry.deadline()));
  }

  static ObjectNode putIds(ObjectNode object, String name, Collection<NodeId> ids) {
    ArrayNode array = object.putArray(name);
    ids.forEach(id -> array.add(id.name()));
    return object;
  }

  static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  static String time(long millis) {
    return Instant.ofEpochMilli(Math.min(millis, LAST_MILLIS)).toString();
  }

  private static @Nullable String asText(byte[] bytes) {
    for (byte each : bytes) {
      // JSON would spend six bytes on each of these.
      if (each >= 0 && each < ' ' && each != '\t' && each != '\n' && each != '\r') {
        return null;
      }
    }
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      return null;
    }
  }
}
