package io.hypha.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * A request's path and query, taken from the raw URI. Pekko's own model drops dot segments and
 * decodes to text, so that different keys would come out alike.
 *
 * @param path still percent-encoded
 */
record Target(String path, Map<String, byte[]> parameters) {
  private static final Pattern SCHEME_AND_HOST = Pattern.compile("^[A-Za-z]+://[^/?]*");
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  static Target parse(String uri) {
    String[] parts = SCHEME_AND_HOST.matcher(uri).replaceFirst("").split("\\?", 2);
    Map<String, byte[]> parameters = new LinkedHashMap<>();
    for (String pair : (parts.length == 1 ? "" : parts[1]).split("&", -1)) {
      if (pair.isEmpty()) {
        continue;
      }
      // In a query, unlike a path, every common client writes a space as a plus.
      String[] sides = pair.replace('+', ' ').split("=", 2);
      String name = new String(decode(sides[0]), UTF_8);
      if (parameters.put(name, decode(sides.length == 1 ? "" : sides[1])) != null) {
        throw Problem.badRequest("the query has " + Problem.quote(name) + " twice; give it once");
      }
    }
    return new Target(parts[0], parameters);
  }

  void allowOnly(List<String> known) {
    for (String name : parameters.keySet()) {
      if (!known.contains(name)) {
        throw Problem.badRequest(
            "unknown query parameter "
                + Problem.quote(name)
                + "; this route takes "
                + (known.isEmpty() ? "none" : String.join(", ", known)));
      }
    }
  }

  Optional<byte[]> bytes(String name) {
    return Optional.ofNullable(parameters.get(name));
  }

  Optional<String> text(String name) {
    return bytes(name).map(value -> new String(value, UTF_8));
  }

  byte[] key() {
    return bytes("key").orElseThrow(() -> Problem.badRequest("the query names no key; add ?key="));
  }

  static byte[] decode(String encoded) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(encoded.length());
    for (int at = 0; at < encoded.length(); at++) {
      char next = encoded.charAt(at);
      if (next == '%' && isHex(encoded, at + 1) && isHex(encoded, at + 2)) {
        bytes.write(HexFormat.fromHexDigits(encoded, at + 1, at + 3));
        at += 2;
      } else if (next != '%' && next < 0x80) {
        bytes.write(next);
      } else {
        throw Problem.badRequest(
            Problem.quote(encoded)
                + " is not percent-encoded; write a percent sign as %25, and any byte outside ASCII as %XX");
      }
    }
    return bytes.toByteArray();
  }

  /** A form of a key that means the same in a path and in a query, and that no client rewrites. */
  static String encode(byte[] key) {
    StringBuilder text = new StringBuilder(key.length);
    for (byte each : key) {
      if (each > 0 && (Character.isLetterOrDigit(each) || "-._~:@".indexOf(each) >= 0)) {
        text.append((char) each);
      } else {
        HEX.toHexDigits(text.append('%'), each);
      }
    }
    String encoded = text.toString();
    return encoded.equals(".") || encoded.equals("..") ? encoded.replace(".", "%2E") : encoded;
  }

  private static boolean isHex(String text, int at) {
    return at < text.length() && HexFormat.isHexDigit(text.charAt(at));
  }
}
