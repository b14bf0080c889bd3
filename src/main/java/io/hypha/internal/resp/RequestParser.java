package io.hypha.internal.resp;

import io.netty.buffer.ByteBuf;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns a client's bytes into requests, however they are split. It looks at each byte once and
 * keeps no buffer of the caller's. Memory is taken as bytes arrive, never on the word of a header.
 */
final class RequestParser {
  static final int MAX_ARGUMENTS = 1 << 20;

  /** A longer declared length is taken for a broken frame, and not waited for. */
  static final int MAX_DECLARED_LENGTH = 512 << 20;

  /** What a request may weigh beyond one argument of the largest size. */
  static final int MAX_EXTRA_WEIGHT = 64 << 20;

  private static final int FIRST_ARGUMENTS = 16;
  private static final int MAX_DIGITS = 18;
  private static final long INCOMPLETE = Long.MIN_VALUE;
  private static final byte[] EMPTY = {};
  private static final byte[][] NO_ARGUMENTS = {};

  private enum State {
    START,
    INLINE,
    COUNT,
    MARKER,
    LENGTH,
    BODY,
    CARRIAGE_RETURN,
    LINE_FEED
  }

  private final InlineParser inline = new InlineParser();
  private State state = State.START;

  // The number in the header line that is being read.
  private long number;
  private int digits;
  private boolean negative;
  private boolean numberEnded;

  // The request that is being read. One that was refused is skipped, and stores nothing.
  private byte[][] arguments = NO_ARGUMENTS;
  private int count;
  private int index;
  private long weight;
  private boolean skipping;

  // The argument that is being read.
  private byte[] body = EMPTY;
  private int length;
  private int filled;

  /**
   * Reads up to the end of the next request; or, if it is not all here, everything.
   *
   * @throws ErrorReply for a malformed request, or as soon as one proves too large. After the
   *     latter the parser may be used on: it passes over the rest of that request.
   */
  @Nullable Request next(ByteBuf in, int maxArgumentSize) {
    Request request = null;
    while (request == null && in.isReadable()) {
      switch (state) {
        case START -> readType(in);
        case INLINE -> request = readInline(in);
        case COUNT -> readCount(in);
        case MARKER -> readMarker(in);
        case LENGTH -> readLength(in, maxArgumentSize);
        case BODY -> readBody(in);
        case CARRIAGE_RETURN -> readTerminator(in, '\r', State.LINE_FEED);
        case LINE_FEED -> {
          readTerminator(in, '\n', State.MARKER);
          request = endArgument();
        }
      }
    }
    return request;
  }

  private void readType(ByteBuf in) {
    if (in.getByte(in.readerIndex()) == '*') {
      in.skipBytes(1);
      state = State.COUNT;
    } else {
      state = State.INLINE;
    }
  }

  private @Nullable Request readInline(ByteBuf in) {
    List<byte[]> words = inline.next(in);
    if (words == null) {
      return null;
    }
    state = State.START;
    long size = words.stream().mapToLong(word -> Request.ARGUMENT_OVERHEAD + word.length).sum();
    return words.isEmpty() ? null : new Request(words.toArray(byte[][]::new), size);
  }

  private void readCount(ByteBuf in) {
    long declared = readNumber(in, "invalid multibulk length");
    if (declared > MAX_ARGUMENTS) {
      throw ErrorReply.protocol("invalid multibulk length");
    } else if (declared > 0) {
      count = (int) declared;
      arguments = new byte[Math.min(count, FIRST_ARGUMENTS)][];
      index = 0;
      weight = 0;
      skipping = false;
      state = State.MARKER;
    } else if (declared != INCOMPLETE) {
      state = State.START;
    }
  }

  private void readMarker(ByteBuf in) {
    int marker = in.readUnsignedByte();
    if (marker != '$') {
      throw ErrorReply.protocol("expected '$', got '" + (char) marker + "'");
    }
    state = State.LENGTH;
  }

  private void readLength(ByteBuf in, int maxArgumentSize) {
    long declared = readNumber(in, "invalid bulk length");
    if (declared == INCOMPLETE) {
      return;
    } else if (declared < 0 || declared > MAX_DECLARED_LENGTH) {
      throw ErrorReply.protocol("invalid bulk length");
    }
    length = (int) declared;
    filled = 0;
    weight += Request.ARGUMENT_OVERHEAD + length;
    state = State.BODY;
    if (!skipping && length > maxArgumentSize) {
      throw skip("an argument of " + length + " bytes", maxArgumentSize);
    } else if (!skipping && weight - MAX_EXTRA_WEIGHT > maxArgumentSize) {
      throw skip("the request", (long) maxArgumentSize + MAX_EXTRA_WEIGHT);
    }
  }

  private ErrorReply skip(String what, long limit) {
    skipping = true;
    arguments = NO_ARGUMENTS;
    return new ErrorReply(
        "ERR "
            + what
            + " is over the limit of "
            + limit
            + " bytes; see the bucket's max-value-size");
  }

  private void readBody(ByteBuf in) {
    int arrived = Math.min(length - filled, in.readableBytes());
    if (skipping) {
      in.skipBytes(arrived);
    } else {
      if (filled + arrived > body.length) {
        int capacity = (int) Math.min(length, Math.max(filled + arrived, 4L * body.length));
        body = filled == 0 ? new byte[capacity] : Arrays.copyOf(body, capacity);
      }
      in.readBytes(body, filled, arrived);
    }
    filled += arrived;
    if (filled == length) {
      state = State.CARRIAGE_RETURN;
    }
  }

  private void readTerminator(ByteBuf in, char expected, State next) {
    if (in.readByte() != expected) {
      throw ErrorReply.protocol("a bulk string does not end where its length says");
    }
    state = next;
  }

  private @Nullable Request endArgument() {
    if (!skipping) {
      if (index == arguments.length) {
        arguments = Arrays.copyOf(arguments, Math.min(count, 2 * index));
      }
      arguments[index] = body;
      body = EMPTY;
    }
    if (++index < count) {
      return null;
    }
    Request request = skipping ? null : new Request(arguments, weight);
    arguments = NO_ARGUMENTS;
    state = State.START;
    return request;
  }

  /** The rest of a header line. It fails at the first byte that cannot belong to one. */
  private long readNumber(ByteBuf in, String problem) {
    while (in.isReadable()) {
      byte next = in.readByte();
      boolean mayGrow = !numberEnded && digits < MAX_DIGITS && (digits == 0 || number != 0);
      if (next >= '0' && next <= '9' && mayGrow) {
        number = number * 10 + (next - '0');
        digits++;
      } else if (next == '\r' && digits > 0 && !numberEnded && !(negative && number == 0)) {
        numberEnded = true;
      } else if (next == '\n' && numberEnded) {
        long value = negative ? -number : number;
        number = 0;
        digits = 0;
        negative = false;
        numberEnded = false;
        return value;
      } else if (next == '-' && digits == 0 && !negative) {
        negative = true;
      } else {
        throw ErrorReply.protocol(problem);
      }
    }
    return INCOMPLETE;
  }
}
