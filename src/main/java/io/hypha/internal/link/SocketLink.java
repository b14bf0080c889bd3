package io.hypha.internal.link;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.SingleThreadEventLoop;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.codec.CorruptedFrameException;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * A link over one TCP connection, confined to that connection's event loop.
 *
 * <p>Sending only queues. The queue is written when the loop has done all the reads and tasks of
 * its turn, so a batch is as large as the load makes it and never waits for a timer.
 *
 * <p>A farewell takes two round trips:
 *
 * <pre>
 * leaver                                 peer
 *   FAREWELL  ------------------------->  isLeaving: starts nothing new
 *   has every request  <--------- HEARD
 *   replies, then END  ---------------->  has every reply: down
 *   has everything: down  <-------- END
 * </pre>
 *
 * Only what the leaver sends after its END is dropped. Some such gap must exist, since one end goes
 * down first and the other cannot know at once.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write comes back as exceptionCaught.
final class SocketLink<M> extends ChannelInboundHandlerAdapter
    implements Link<M>, FrameReader.Receiver<M> {
  private static final Logger log = LoggerFactory.getLogger(SocketLink.class);

  private static final long PING_NANOS = Duration.ofMillis(250).toNanos();
  private static final long UNWRITABLE_ABOVE = 4 << 20;
  private static final long WRITABLE_BELOW = 2 << 20;
  private static final long CLOSE_ABOVE = 512 << 20;
  private static final WriteBufferWaterMark ENCODED_BYTES =
      new WriteBufferWaterMark(256 << 10, 1 << 20);

  private enum State {
    /** Welcomed, but the dialer may have given up long ago. The listener knows nothing yet. */
    UNCONFIRMED,
    UP,
    DOWN
  }

  private final Channel channel;
  private final SingleThreadEventLoop loop;
  private final Lane lane;
  private final LinkListener<M> listener;
  private final Outbox<M> outbox;
  private final FrameReader<M> reader;
  private final Runnable flush = this::flush;
  private final CompletableFuture<Void> closed = new CompletableFuture<>();

  private State state = State.UNCONFIRMED;
  private boolean writable = true;
  private boolean flushScheduled;
  private boolean overflowed;
  private boolean leaving;
  private boolean endDue;

  /** Nothing more may be queued. */
  private boolean sealed;

  private long silentNanos;
  private long idleNanos;

  SocketLink(Channel channel, Lane lane, MessageCodec<M> codec, LinkListener<M> listener) {
    this.channel = channel;
    this.loop = (SingleThreadEventLoop) channel.eventLoop();
    this.lane = lane;
    this.listener = listener;
    this.outbox = new Outbox<>(codec);
    this.reader = new FrameReader<>(channel.alloc(), codec, this);
    channel.config().setWriteBufferWaterMark(ENCODED_BYTES);
  }

  @Override
  public NodeId peer() {
    return lane.peer();
  }

  @Override
  public boolean carries(RangeId range) {
    return lane.carries(range.index());
  }

  @Override
  public boolean isWritable() {
    return writable;
  }

  @Override
  public boolean isLeaving() {
    return leaving;
  }

  @Override
  public void send(RangeId range, M message) {
    if (sealed) {
      return;
    }
    if (outbox.weight() > CLOSE_ABOVE) {
      // Closing calls the listener, so it is left to the flush.
      overflowed = true;
      sealed = true;
    } else {
      outbox.addMessage(range.index(), message);
      writable &= outbox.weight() <= UNWRITABLE_ABOVE;
    }
    scheduleFlush();
  }

  Lane lane() {
    return lane;
  }

  /** Completes on the loop, after the listener has heard {@code down}. */
  CompletableFuture<Void> closed() {
    return closed;
  }

  /** Starts the dialer's end. Its first frame tells the other end that it is still there. */
  void confirm() {
    sendSignal(Frames.PING);
    try {
      goUp();
    } catch (RuntimeException e) {
      fail(e);
    }
  }

  void farewell() {
    leaving = true;
    sendSignal(Frames.FAREWELL);
  }

  /** Lets time pass: pings if this end has been idle, and closes if the other has been silent. */
  void tick(long elapsedNanos, Duration timeout) {
    if (silentNanos >= timeout.toNanos()) {
      close(Level.WARN, "it was silent for " + timeout.toMillis() + " ms");
      return;
    }
    silentNanos += elapsedNanos;
    idleNanos += elapsedNanos;
    if (idleNanos >= PING_NANOS && outbox.isEmpty()) {
      sendSignal(Frames.PING);
    }
  }

  void close(Level level, String reason) {
    if (closed.isDone()) {
      return;
    }
    sealed = true;
    outbox.clear();
    channel.close();
    goDown(level, reason);
    closed.complete(null);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object bytes) {
    ByteBuf in = (ByteBuf) bytes;
    try {
      silentNanos = 0;
      if (state == State.UNCONFIRMED) {
        goUp();
      }
      if (state == State.UP) {
        reader.read(in);
      }
    } finally {
      in.release();
    }
  }

  @Override
  public void message(int range, M message) {
    if (!lane.carries(range)) {
      throw new CorruptedFrameException("range " + range + " belongs on another link");
    }
    if (state == State.UP) {
      listener.received(this, new RangeId(range), message);
    }
  }

  @Override
  public void signal(int signal) {
    switch (signal) {
      case Frames.PING -> {}
      case Frames.FAREWELL -> {
        leaving = true;
        sendSignal(Frames.HEARD);
      }
      case Frames.HEARD -> {
        // Replies to what was just read may yet come from this turn's tasks: END goes after them.
        endDue = true;
        scheduleFlush();
      }
      case Frames.END -> {
        seal();
        scheduleFlush();
        goDown(Level.DEBUG, "closed after a farewell");
      }
      default -> throw new CorruptedFrameException("a frame holds the unknown signal " + signal);
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (channel.isWritable() && !outbox.isEmpty()) {
      scheduleFlush();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    close(Level.INFO, "the connection was closed");
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext context) {
    reader.release();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    fail(cause);
  }

  @Override
  public String toString() {
    return lane.toString();
  }

  /** A message may have been lost, and a link that is up loses none. */
  private void fail(Throwable cause) {
    if (!(cause instanceof IOException)) {
      log.error("The {} failed", lane, cause);
    }
    close(Level.INFO, cause.toString());
  }

  private void goUp() {
    state = State.UP;
    log.debug("The {} is up", lane);
    listener.up(this);
  }

  private void goDown(Level level, String reason) {
    boolean wasUp = state == State.UP;
    state = State.DOWN;
    if (wasUp) {
      // A peer that ends takes all its lanes with it, and one line will do for that.
      boolean repeats = level == Level.INFO && lane.index() > 0;
      log.atLevel(repeats ? Level.DEBUG : level).log("The {} is down: {}", lane, reason);
      try {
        listener.down(this);
      } catch (RuntimeException e) {
        // Whoever closed this link has others to look after.
        log.error("The listener failed on the loss of the {}", lane, e);
      }
    }
  }

  private void seal() {
    if (!sealed) {
      outbox.addSignal(Frames.END);
      sealed = true;
    }
  }

  private void sendSignal(int signal) {
    if (!sealed) {
      outbox.addSignal(signal);
      scheduleFlush();
    }
  }

  private void scheduleFlush() {
    if (!flushScheduled && !loop.isShutdown()) {
      flushScheduled = true;
      loop.executeAfterEventLoopIteration(flush);
    }
  }

  private void flush() {
    flushScheduled = false;
    if (overflowed) {
      close(Level.WARN, "more than " + (CLOSE_ABOVE >> 20) + " MiB were waiting to be sent");
      return;
    }
    if (endDue) {
      seal();
    }
    try {
      while (!outbox.isEmpty() && channel.isWritable()) {
        channel.write(outbox.takeBatch(channel.alloc()), channel.voidPromise());
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      fail(e);
      return;
    }
    idleNanos = 0;
    if (state == State.DOWN && outbox.isEmpty()) {
      channel.write(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
    }
    channel.flush();
    if (!writable && outbox.weight() < WRITABLE_BELOW) {
      // In the next turn: a sender that refilled the queue in this one could starve the loop.
      loop.execute(this::becomeWritable);
    }
  }

  private void becomeWritable() {
    if (!writable && state == State.UP && outbox.weight() < WRITABLE_BELOW) {
      writable = true;
      listener.writable(this);
    }
  }
}
