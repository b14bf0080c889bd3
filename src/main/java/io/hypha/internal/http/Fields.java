package io.hypha.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Lifetime;
import java.math.RoundingMode;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * A JSON object from a caller. A field that is unknown, null or of the wrong type is refused: to
 * pass over a misspelt {@code ttl} or {@code version} would make a different write.
 */
final class Fields {
  private final JsonNode object;
  private final String place;

  /** The place names the object in errors, as "the body" does. */
  Fields(JsonNode object, String place) {
    this.object = object;
    this.place = place;
    if (!object.isObject()) {
      throw Problem.badRequest(place + " must be a JSON object");
    }
  }

  Fields allowOnly(List<String> known) {
    for (Map.Entry<String, JsonNode> field : object.properties()) {
      String name = field.getKey();
      if (!known.contains(name)) {
        throw bad(
            "has the unknown field "
                + Problem.quote(name)
                + "; it takes "
                + (known.isEmpty() ? "none" : String.join(", ", known)));
      } else if (field.getValue().isNull()) {
        throw bad("has null for '" + name + "'; give a value or leave the field out");
      }
    }
    return this;
  }

  String text(String name) {
    if (!object.path(name).isTextual()) {
      throw bad("needs a string for '" + name + "'");
    }
    return object.path(name).asText();
  }

  JsonNode array(String name) {
    if (!object.path(name).isArray()) {
      throw bad("needs an array for '" + name + "'");
    }
    return object.path(name);
  }

  /** A string as UTF-8, or what the field's base64 twin holds. */
  byte[] bytes(String name) {
    String twin = name + Json.BASE64;
    if (object.has(name) == object.has(twin)) {
      throw bad("needs exactly one of '" + name + "' and '" + twin + "'");
    } else if (object.has(twin)) {
      try {
        return Base64.getDecoder().decode(text(twin));
      } catch (IllegalArgumentException e) {
        throw bad("has '" + twin + "' that is not base64: " + e.getMessage());
      }
    }
    String text = text(name);
    if (!UTF_8.newEncoder().canEncode(text)) {
      throw bad("has half a surrogate pair in '" + name + "'; send bytes in '" + twin + "'");
    }
    return text.getBytes(UTF_8);
  }

  Lifetime lifetime() {
    JsonNode ttl = object.path("ttl");
    if (ttl.isDouble() && Double.isFinite(ttl.doubleValue())) {
      // As text, a large or a small one would have an exponent.
      String seconds = ttl.decimalValue().setScale(3, RoundingMode.UP).toPlainString();
      return scalar("ttl", text -> Options.lifetime(seconds), Lifetime.FOREVER);
    }
    return scalar("ttl", Options::lifetime, Lifetime.FOREVER);
  }

  Condition condition() {
    return scalar("version", Options::version, Condition.ALWAYS);
  }

  /** Reads a number or a string alike, since not every language can hold a version in a number. */
  private <T> T scalar(String name, Function<String, T> parse, T ifAbsent) {
    JsonNode value = object.get(name);
    try {
      return value == null
          ? ifAbsent
          : parse.apply(value.isTextual() ? value.asText() : value.toString());
    } catch (Problem problem) {
      throw Problem.badRequest("in " + place + ", " + problem.getMessage());
    }
  }

  Problem bad(String complaint) {
    return Problem.badRequest(place + " " + complaint);
  }
}
