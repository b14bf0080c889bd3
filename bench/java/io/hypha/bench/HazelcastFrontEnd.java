package io.hypha.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.hazelcast.map.IMap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.DecoderException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Serves one connection's SET and GET from a Hazelcast map, as cheaply as can be.
 *
 * <p>All requests of one read go to Hazelcast at once. Their callbacks run on the thread that
 * completes them, and only the last wakes the event loop. So a pipeline costs one wake-up and one
 * write to the socket. The generator's pipeline is the bound on what waits here.
 */
final class HazelcastFrontEnd extends ByteToMessageDecoder {
  private static final byte[] SET = "SET".getBytes(US_ASCII);
  private static final byte[] GET = "GET".getBytes(US_ASCII);
  private static final byte[] OK = "+OK\r\n".getBytes(US_ASCII);
  private static final byte[] NIL = "$-1\r\n".getBytes(US_ASCII);
  private static final int CRLF = '\r' << 8 | '\n';
  private static final int LONGEST = 1 << 16;

  private final IMap<byte[], byte[]> map;
  private final Queue<Batch> batches = new ArrayDeque<>();

  HazelcastFrontEnd(IMap<byte[], byte[]> map) {
    this.map = map;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    List<byte[][]> requests = new ArrayList<>();
    for (byte[][] request = readRequest(in); request != null; request = readRequest(in)) {
      requests.add(request);
    }
    if (requests.isEmpty()) {
      return;
    }
    Batch batch = new Batch(context, requests.size());
    batches.add(batch);
    for (int i = 0; i < requests.size(); i++) {
      byte[][] words = requests.get(i);
      if (words.length == 3 && Arrays.equals(words[0], SET)) {
        batch.await(i, map.setAsync(words[1], words[2]), OK);
      } else if (words.length == 2 && Arrays.equals(words[0], GET)) {
        batch.await(i, map.getAsync(words[1]), NIL);
      } else {
        throw new DecoderException("only SET key value and GET key are served");
      }
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    System.err.println("closing a connection: " + cause);
    var unused = context.close();
  }

  /** Consumes a whole request, or else nothing. */
  private static byte @Nullable [][] readRequest(ByteBuf in) {
    int start = in.readerIndex();
    int count = readLength(in, '*');
    byte[][] words = count < 0 ? null : new byte[count][];
    for (int i = 0; words != null && i < count; i++) {
      int length = readLength(in, '$');
      if (length < 0 || in.readableBytes() < length + 2) {
        words = null;
      } else {
        words[i] = new byte[length];
        in.readBytes(words[i]).skipBytes(2);
      }
    }
    if (words == null) {
      in.readerIndex(start);
    }
    return words;
  }

  /** The number on a line such as {@code $100}, or -1 if the line is incomplete. */
  private static int readLength(ByteBuf in, char type) {
    if (in.isReadable() && in.readByte() != type) {
      throw new DecoderException("expected " + type);
    }
    int length = 0;
    while (in.readableBytes() >= 2) {
      byte digit = in.readByte();
      if (digit == '\r') {
        in.skipBytes(1);
        return length;
      }
      length = length * 10 + digit - '0';
      if (digit < '0' || digit > '9' || length > LONGEST) {
        throw new DecoderException("expected a length of at most " + LONGEST);
      }
    }
    return -1;
  }

  private void flushFinished(ChannelHandlerContext context) {
    ByteBuf out = context.alloc().ioBuffer(2048);
    while (!batches.isEmpty() && batches.element().unanswered.get() == 0) {
      batches.remove().writeTo(out);
    }
    var unused = context.writeAndFlush(out, context.voidPromise());
  }

  /** A line that is sent as it is, unlike a value. */
  private record Line(byte[] bytes) {}

  private final class Batch {
    private final ChannelHandlerContext context;
    private final Object[] replies;
    private final AtomicInteger unanswered;

    Batch(ChannelHandlerContext context, int size) {
      this.context = context;
      replies = new Object[size];
      unanswered = new AtomicInteger(size);
    }

    void await(int index, CompletionStage<?> result, byte[] ifNull) {
      var unused =
          result.whenCompleteAsync(
              (value, failure) -> {
                if (failure != null) {
                  String text = failure.toString().replaceAll("\\R", " ");
                  replies[index] = new Line(("-ERR " + text + "\r\n").getBytes(US_ASCII));
                } else {
                  replies[index] = value == null ? new Line(ifNull) : value;
                }
                // The decrement also publishes the reply to the event loop.
                if (unanswered.decrementAndGet() == 0) {
                  context.executor().execute(() -> flushFinished(context));
                }
              },
              Runnable::run);
    }

    void writeTo(ByteBuf out) {
      for (Object reply : replies) {
        if (reply instanceof Line line) {
          out.writeBytes(line.bytes());
        } else {
          byte[] value = (byte[]) reply;
          out.writeByte('$').writeCharSequence(Integer.toString(value.length), US_ASCII);
          out.writeShort(CRLF).writeBytes(value).writeShort(CRLF);
        }
      }
    }
  }
}
