package io.hypha.internal.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.hypha.internal.replication.Result;
import java.util.List;

/** Prints replies in RESP2 or RESP3. Text is one byte per character, so keys pass through whole. */
final class ReplyWriter {
  private static final int CRLF = '\r' << 8 | '\n';
  private static final int PLUS_OK = '+' << 16 | 'O' << 8 | 'K';

  private final Outbox outbox;
  private final byte[] line = new byte[":-9223372036854775808\r\n".length()];
  private boolean resp3;

  ReplyWriter(Outbox outbox) {
    this.outbox = outbox;
    line[line.length - 2] = '\r';
    line[line.length - 1] = '\n';
  }

  /** Switched as replies are printed, since earlier ones may still be waiting when HELLO runs. */
  void useProtocol(int version) {
    resp3 = version == 3;
  }

  void ok() {
    outbox.buffer().writeMedium(PLUS_OK).writeShort(CRLF);
  }

  void status(String text) {
    textLine('+', text);
  }

  void error(String text) {
    textLine('-', text);
  }

  void integer(long value) {
    numberLine(':', value);
  }

  void nothing() {
    if (resp3) {
      outbox.buffer().writeByte('_').writeShort(CRLF);
    } else {
      numberLine('$', -1);
    }
  }

  void bulk(String text) {
    bulk(text.getBytes(ISO_8859_1));
  }

  void bulk(byte[] bytes) {
    sized('$', bytes, 0);
  }

  /** An entry's value, straight from its packed array; or nothing. */
  void value(Result result) {
    if (result instanceof Result.Found found) {
      sized('$', found.entry().packed(), found.entry().valueOffset());
    } else if (result instanceof Result.Bytes bytes) {
      bulk(bytes.value());
    } else {
      nothing();
    }
  }

  void values(Result many) {
    List<Result> items = ((Result.Many) many).items();
    array(items.size());
    items.forEach(this::value);
  }

  /** Text for people to read. */
  void verbatim(byte[] text) {
    if (resp3) {
      sized('=', ("txt:" + new String(text, ISO_8859_1)).getBytes(ISO_8859_1), 0);
    } else {
      bulk(text);
    }
  }

  void array(int size) {
    numberLine('*', size);
  }

  void map(int pairs) {
    numberLine(resp3 ? '%' : '*', resp3 ? pairs : 2L * pairs);
  }

  private void sized(char type, byte[] bytes, int from) {
    numberLine(type, bytes.length - from);
    outbox.write(bytes, from, bytes.length);
    outbox.buffer().writeShort(CRLF);
  }

  /** A line break in a client's own text would pass for the start of another reply. */
  private void textLine(char type, String text) {
    byte[] bytes = (type + text.replace('\r', ' ').replace('\n', ' ')).getBytes(ISO_8859_1);
    outbox.write(bytes, 0, bytes.length);
    outbox.buffer().writeShort(CRLF);
  }

  private void numberLine(char type, long value) {
    int at = line.length - 2;
    long rest = value;
    do {
      line[--at] = (byte) ('0' + Math.abs(rest % 10));
      rest /= 10;
    } while (rest != 0);
    if (value < 0) {
      line[--at] = '-';
    }
    line[--at] = (byte) type;
    outbox.buffer().writeBytes(line, at, line.length - at);
  }
}
