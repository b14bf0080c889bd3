package io.hypha.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;

/**
 * Numbered keys under one prefix, as RESP. A value spells out its key and how often that has been
 * written, so neither another key's value nor a stale one can pass for it.
 *
 * <p>Each method fills in and returns a template, which is good until its next call.
 */
final class KeySpace {
  static final int VALUE_BYTES = 100;
  private static final int DIGITS = 9;
  private static final String NUMBER = "0".repeat(DIGITS);

  private final String prefix;
  private final byte[] set;
  private final byte[] get;
  private final byte[] value;

  KeySpace(String prefix) {
    this(prefix, VALUE_BYTES);
  }

  KeySpace(String prefix, int valueBytes) {
    this.prefix = prefix;
    String key = bulk(prefix + NUMBER);
    String filled =
        bulk(prefix + "x".repeat(valueBytes - prefix.length() - 2 * DIGITS) + NUMBER + NUMBER);
    set = ("*3\r\n" + bulk("SET") + key + filled).getBytes(US_ASCII);
    get = ("*2\r\n" + bulk("GET") + key).getBytes(US_ASCII);
    value = filled.getBytes(US_ASCII);
  }

  byte[] set(int key, int version) {
    putNumber(set, value.length, key);
    return withValue(set, key, version);
  }

  byte[] get(int key) {
    putNumber(get, 0, key);
    return get;
  }

  /** The reply that a GET must have after {@code set(key, version)}. */
  byte[] value(int key, int version) {
    return withValue(value, key, version);
  }

  String name(int key) {
    return prefix + String.format("%0" + DIGITS + "d", key);
  }

  private static byte[] withValue(byte[] template, int key, int version) {
    putNumber(template, DIGITS, key);
    putNumber(template, 0, version);
    return template;
  }

  /** Writes digits that end {@code back} bytes before the template's last line break. */
  private static void putNumber(byte[] template, int back, int number) {
    int last = template.length - 3 - back;
    int rest = number;
    for (int i = 0; i < DIGITS; i++) {
      template[last - i] = (byte) ('0' + rest % 10);
      rest /= 10;
    }
  }

  private static String bulk(String text) {
    return "$" + text.length() + "\r\n" + text + "\r\n";
  }
}
