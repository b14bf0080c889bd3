package io.hypha.internal.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads a request typed as one line of words, with the quotes and escapes that Redis knows. */
final class InlineParser {
  static final int MAX_LENGTH = 64 << 10;

  private static final String SPACES = " \t\r\u000b\f";
  private static final String WORD_ENDS = " \t\r";
  private static final String ESCAPES = "nrtba";
  private static final String ESCAPED = "\n\r\t\b\u0007";

  private final StringBuilder line = new StringBuilder(0);
  private int at;

  /** Reads to the end of the line and returns its words; null if the line is not all here yet. */
  @Nullable List<byte[]> next(ByteBuf in) {
    int untilEnd = in.bytesBefore((byte) '\n');
    int arrived = untilEnd < 0 ? in.readableBytes() : untilEnd;
    if (line.length() + arrived > MAX_LENGTH) {
      throw ErrorReply.protocol("too big inline request");
    }
    line.append(in.readCharSequence(arrived, ISO_8859_1));
    if (untilEnd < 0) {
      return null;
    }
    in.skipBytes(1);
    List<byte[]> words = new ArrayList<>();
    at = 0;
    while (at < line.length()) {
      if (isOneOf(SPACES, at)) {
        at++;
      } else {
        words.add(word().toString().getBytes(ISO_8859_1));
      }
    }
    line.setLength(0);
    return words;
  }

  private StringBuilder word() {
    StringBuilder word = new StringBuilder();
    while (at < line.length() && !isOneOf(WORD_ENDS, at)) {
      char next = line.charAt(at++);
      if (next == '"' || next == '\'') {
        return quoted(word, next);
      }
      word.append(next);
    }
    return word;
  }

  private StringBuilder quoted(StringBuilder word, char quote) {
    while (at < line.length()) {
      char next = line.charAt(at++);
      if (next == quote) {
        if (at == line.length() || isOneOf(SPACES, at)) {
          return word;
        }
        break;
      }
      boolean escapes = next == '\\' && at < line.length() && (quote == '"' || isOneOf("'", at));
      word.append(escapes ? escaped() : next);
    }
    throw ErrorReply.protocol("unbalanced quotes in request");
  }

  private char escaped() {
    char code = line.charAt(at++);
    if (code == 'x' && isHexDigit(at) && isHexDigit(at + 1)) {
      at += 2;
      return (char) HexFormat.fromHexDigits(line, at - 2, at);
    }
    int known = ESCAPES.indexOf(code);
    return known < 0 ? code : ESCAPED.charAt(known);
  }

  private boolean isOneOf(String characters, int index) {
    return characters.indexOf(line.charAt(index)) >= 0;
  }

  private boolean isHexDigit(int index) {
    return index < line.length() && HexFormat.isHexDigit(line.charAt(index));
  }
}
