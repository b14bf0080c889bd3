package io.hypha;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import com.fasterxml.jackson.module.paramnames.ParameterNamesModule;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;

/**
 * Codecs for bytes, text and JSON. They add no framing, so Redis and HTTP clients see the same
 * data. Each throws {@link IllegalArgumentException} for what it cannot convert faithfully.
 */
public final class Codecs {
  private Codecs() {}

  /** Bytes as they are. The caller may change an array as soon as a call has returned. */
  public static Codec<byte[]> bytes() {
    return new Bytes();
  }

  /** Text as UTF-8. */
  public static Codec<String> string() {
    return new Text();
  }

  /**
   * JSON by Jackson, with records, {@code Optional} and {@code java.time}. Unknown properties are
   * ignored, so that two versions of a class can share a bucket.
   */
  public static <T> Codec<T> json(Class<T> type) {
    return json(Json.MAPPER, type);
  }

  /** As {@link #json(Class)}, for a generic type such as {@code List<Item>}. */
  public static <T> Codec<T> json(TypeReference<T> type) {
    return json(Json.MAPPER, type);
  }

  /** JSON by the application's own mapper. */
  public static <T> Codec<T> json(ObjectMapper mapper, Class<T> type) {
    return new Json<>(mapper, mapper.constructType(type));
  }

  /** JSON by the application's own mapper, for a generic type. */
  public static <T> Codec<T> json(ObjectMapper mapper, TypeReference<T> type) {
    return new Json<>(mapper, mapper.constructType(type));
  }

  private static final class Bytes implements Codec<byte[]> {
    @Override
    public byte[] encode(byte[] value) {
      return value;
    }

    @Override
    public byte[] decode(byte[] bytes) {
      return bytes;
    }
  }

  /** Strict, because Java's replacement characters would make different keys collide. */
  private static final class Text implements Codec<String> {
    @Override
    public byte[] encode(String value) {
      if (value.codePoints().anyMatch(c -> Character.getType(c) == Character.SURROGATE)) {
        throw new IllegalArgumentException("text with half a surrogate pair has no UTF-8 form");
      }
      return value.getBytes(UTF_8);
    }

    @Override
    public String decode(byte[] bytes) {
      try {
        return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
      } catch (CharacterCodingException e) {
        throw new IllegalArgumentException(
            "the stored bytes are not UTF-8; read them with Codecs.bytes()", e);
      }
    }
  }

  private static final class Json<T> implements Codec<T> {
    static final ObjectMapper MAPPER =
        JsonMapper.builder()
            .addModules(new Jdk8Module(), new JavaTimeModule(), new ParameterNamesModule())
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .disable(
                DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES,
                DeserializationFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
            .disable(
                SerializationFeature.WRITE_DATES_AS_TIMESTAMPS,
                SerializationFeature.WRITE_DURATIONS_AS_TIMESTAMPS)
            .build();

    private final String typeName;
    private final ObjectReader reader;
    private final ObjectWriter writer;

    Json(ObjectMapper mapper, JavaType type) {
      typeName = type.toCanonical();
      reader = mapper.readerFor(type);
      writer = mapper.writerFor(type);
    }

    @Override
    public byte[] encode(T value) {
      try {
        return writer.writeValueAsBytes(value);
      } catch (IOException e) {
        throw new IllegalArgumentException("cannot write a " + typeName + " as JSON", e);
      }
    }

    @Override
    public T decode(byte[] bytes) {
      try {
        T value = reader.readValue(bytes);
        if (value == null) {
          throw new IllegalArgumentException("the stored JSON is null, not a " + typeName);
        }
        return value;
      } catch (IOException e) {
        throw new IllegalArgumentException("the stored bytes are not JSON for a " + typeName, e);
      }
    }
  }
}
