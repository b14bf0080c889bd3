package io.hypha.bench;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** The current reply among the bytes that a connection has received. It copies nothing. */
final class Reply {
  private static final int CAPACITY = 16 * 1024;
  private static final byte[] OK = "+OK\r\n".getBytes(ISO_8859_1);

  private final byte[] bytes = new byte[CAPACITY];
  private final ByteBuffer received = ByteBuffer.wrap(bytes);
  private int start;
  private int end;

  /** Where to read more bytes into. The current reply is forgotten. */
  ByteBuffer space() {
    received.limit(received.position()).position(end);
    received.compact();
    start = 0;
    end = 0;
    if (!received.hasRemaining()) {
      throw new RunFailure("a reply is longer than " + CAPACITY + " bytes");
    }
    return received;
  }

  /** Moves to the next reply, or returns false if that has not arrived in full. */
  boolean next() {
    int limit = received.position();
    int newline = end;
    while (newline < limit && bytes[newline] != '\n') {
      newline++;
    }
    if (newline == limit) {
      return false;
    }
    int nextEnd = newline + 1 + bodyLength(end, newline - 1);
    if (nextEnd > limit) {
      return false;
    }
    start = end;
    end = nextEnd;
    return true;
  }

  /** What follows a first line. Anything odd ends with that line, and so matches no expectation. */
  private int bodyLength(int from, int to) {
    if (bytes[from] != '$') {
      return 0;
    }
    int length = 0;
    for (int i = from + 1; i < to; i++) {
      if (bytes[i] < '0' || bytes[i] > '9' || length > CAPACITY) {
        return 0;
      }
      length = length * 10 + bytes[i] - '0';
    }
    return length + 2;
  }

  /** Whether any bytes came after this reply. */
  boolean isFollowed() {
    return end < received.position();
  }

  boolean is(byte[] expected) {
    return Arrays.equals(bytes, start, end, expected, 0, expected.length);
  }

  boolean isOk() {
    return is(OK);
  }

  boolean isError() {
    return bytes[start] == '-';
  }

  @Override
  public String toString() {
    return printable(Arrays.copyOfRange(bytes, start, end));
  }

  static String printable(byte[] reply) {
    return new String(reply, ISO_8859_1).strip().replaceAll("[^ -~]+", " ");
  }
}
