package io.hypha.internal.link;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.SingleThreadEventLoop;
import io.netty.handler.codec.CorruptedFrameException;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * A link over a {@link Cable}, to the peer or to a relay, confined to its event loop.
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
@SuppressWarnings("FutureReturnValueIgnored") // A failed write comes back from the cable.
final class SocketLink<M> implements Link<M>, FrameReader.Receiver<M>, Cable.User {
  private static final Logger log = LoggerFactory.getLogger(SocketLink.class);

  private static final long PING_NANOS = Duration.ofMillis(250).toNanos();
  private static final long UNWRITABLE_ABOVE = 4 << 20;
  private static final long WRITABLE_BELOW = 2 << 20;
  private static final long CLOSE_ABOVE = 512 << 20;

  /** Longer than two nodes take to link up by themselves, once the network lets them. */
  private static final long STEADY_NANOS = Duration.ofMillis(1_500).toNanos();

  private enum State {
    /** Welcomed, but the dialer may have given up long ago. The listener knows nothing yet. */
    UNCONFIRMED,
    UP,
    DOWN
  }

  private final Cable cable;
  private final SingleThreadEventLoop loop;
  private final Lane lane;
  private final LinkListener<M> listener;
  private final Consumer<Memo> memoReader;
  private final Runnable routed;
  private final Outbox<M> outbox;
  private final FrameReader<M> reader;
  private final Runnable flush = this::flush;
  private final CompletableFuture<Void> closed = new CompletableFuture<>();

  private @Nullable NodeId relay;
  private State state = State.UNCONFIRMED;
  private boolean writable = true;
  private boolean flushScheduled;
  private boolean overflowed;
  private boolean leaving;
  private boolean endDue;
  private boolean closing;

  /** Nothing more may be queued. */
  private boolean sealed;

  private long silentNanos;
  private long idleNanos;
  private long ageNanos;

  /** {@code routed} runs as the link comes up, and again if it leaves its relay. */
  SocketLink(
      Channel channel,
      Lane lane,
      @Nullable NodeId relay,
      Switchboard.Shared<M> shared,
      Runnable routed) {
    this.cable = new Cable(channel, this);
    this.loop = (SingleThreadEventLoop) channel.eventLoop();
    this.lane = lane;
    this.relay = relay;
    this.listener = shared.listener();
    this.memoReader = shared.memoReader();
    this.routed = routed;
    this.outbox = new Outbox<>(shared.codec());
    this.reader = new FrameReader<>(channel.alloc(), shared.codec(), this);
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

  void send(Memo memo) {
    if (!sealed && state == State.UP) {
      outbox.addMemo(memo);
      scheduleFlush();
    }
  }

  Lane lane() {
    return lane;
  }

  @Nullable NodeId relay() {
    return relay;
  }

  Cable cable() {
    return cable;
  }

  /** Whether it is direct, and sound enough to rest a relayed link on. */
  boolean isSteady(Duration timeout) {
    return isInService()
        && relay == null
        && ageNanos >= STEADY_NANOS
        && silentNanos < timeout.toNanos() / 2;
  }

  /** Whether it is relayed, and free to take a direct connection. */
  boolean canMove() {
    return isInService() && relay != null && !cable.hasMoved();
  }

  /** Goes over to a direct connection that the peer holds ready. */
  void moveTo(Channel channel) {
    cable.prepare(channel);
    cable.moveOutput();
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
      failed(e);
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
    ageNanos += elapsedNanos;
    if (idleNanos >= PING_NANOS && outbox.isEmpty()) {
      sendSignal(Frames.PING);
    }
  }

  void close(Level level, String reason) {
    // Closing fails the writes that wait, and their failure must not pass for the reason.
    if (closing) {
      return;
    }
    closing = true;
    sealed = true;
    outbox.clear();
    cable.close();
    goDown(level, reason);
    closed.complete(null);
  }

  @Override
  public void read(ByteBuf bytes) {
    silentNanos = 0;
    if (state == State.UNCONFIRMED) {
      goUp();
    }
    if (state == State.UP) {
      reader.read(bytes);
    }
  }

  @Override
  public void memo(Memo memo) {
    memoReader.accept(memo);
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
      case Frames.MOVED -> {
        if (state == State.UP) {
          cable.moveInput();
          relay = null;
          routed.run();
        }
      }
      default -> throw new CorruptedFrameException("a frame holds the unknown signal " + signal);
    }
  }

  @Override
  public void writable() {
    if (!outbox.isEmpty()) {
      scheduleFlush();
    }
  }

  @Override
  public void ended() {
    close(Level.INFO, "the connection was closed");
  }

  @Override
  public void unplugged() {
    reader.release();
  }

  /** A message may have been lost, and a link that is up loses none. */
  @Override
  public void failed(Throwable cause) {
    if (!(cause instanceof IOException)) {
      log.error("The {} failed", lane, cause);
    }
    close(Level.INFO, cause.toString());
  }

  @Override
  public String toString() {
    return lane.toString();
  }

  private boolean isInService() {
    return state == State.UP && !leaving;
  }

  private void goUp() {
    state = State.UP;
    log.debug("The {} is up", lane);
    routed.run();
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
    Channel channel = cable.out();
    try {
      while (!outbox.isEmpty() && channel.isWritable()) {
        channel.write(outbox.takeBatch(channel.alloc()), channel.voidPromise());
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      failed(e);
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
