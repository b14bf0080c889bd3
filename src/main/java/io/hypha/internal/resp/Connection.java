package io.hypha.internal.resp;

import io.hypha.internal.node.Node;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One client: starts its requests as far as the {@link Pipeline} has room, and sends the replies.
 *
 * <p>A request that completes, on whichever thread, only asks for a <em>turn</em> on this
 * connection's loop. One turn takes every reply that is ready by then and flushes once. While
 * requests cannot start, their bytes stay unparsed, and beyond a little of that they stay unread.
 */
final class Connection extends ChannelInboundHandlerAdapter {
  private static final Logger LOG = LoggerFactory.getLogger(Connection.class);

  private static final int MAX_UNPARSED_BYTES = 128 << 10;
  private static final long LINGER_MILLIS = 500;

  private enum State {
    SERVING,
    /** Starts no more requests, and answers those that it has started. */
    FINISHING,
    DONE
  }

  private final Channel channel;
  private final Clients clients;
  private final Session session;
  private final Outbox outbox;
  private final ReplyWriter out;
  private final Pipeline pipeline;
  private final RequestParser parser = new RequestParser();
  private final Queue<ByteBuf> unparsed = new ArrayDeque<>();
  private final AtomicBoolean turnIsDue = new AtomicBoolean();
  private final Runnable turn = this::takeTurn;
  private State state = State.SERVING;
  private int unparsedBytes;
  private boolean inputEnded;

  /** A request that is parsed and may not start yet. */
  private @Nullable Request held;

  Connection(Channel channel, Node node, Clients clients) {
    this.channel = channel;
    this.clients = clients;
    this.session = new Session(clients.nextId(), node);
    this.outbox = new Outbox(channel, clients.holdings());
    this.pipeline = new Pipeline(clients.holdings());
    this.out = new ReplyWriter(outbox);
  }

  Channel channel() {
    return channel;
  }

  Clients clients() {
    return clients;
  }

  Session session() {
    return session;
  }

  Pipeline pipeline() {
    return pipeline;
  }

  /** Asks for a turn. Safe on any thread. */
  void wake() {
    if (!turnIsDue.get() && turnIsDue.compareAndSet(false, true)) {
      onLoop(turn);
    }
  }

  /** Answers the requests that have started, and then closes. Safe on any thread. */
  void finish() {
    onLoop(
        () -> {
          if (pipeline.isEmpty() && state == State.SERVING && session.isIdle()) {
            state = State.DONE;
            outbox.whenSent(this::close);
          }
          stopServing();
        });
  }

  /** Starts no request after the current one. */
  void stopServing() {
    if (state == State.SERVING) {
      state = State.FINISHING;
    }
    wake();
  }

  /** Runs the next slice of a long command on this loop, after other connections' input. */
  void later(Runnable slice) {
    try {
      // A task that is merely queued would run before the loop next looks at its sockets.
      var unused = channel.eventLoop().schedule(() -> guarded(slice), 1, TimeUnit.MICROSECONDS);
    } catch (RejectedExecutionException e) {
      LOG.debug("the loop of client {} has ended", session.id(), e);
    }
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    if (!clients.admit(this)) {
      refuse("ERR max number of clients reached");
      stopServing();
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf bytes = (ByteBuf) message;
    if (state != State.SERVING) {
      bytes.release();
      return;
    }
    session.touch();
    unparsed.add(bytes);
    unparsedBytes += bytes.capacity();
    startRequests();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      inputEnded = true;
      if (state == State.DONE) {
        outbox.whenSent(this::close);
      }
      wake();
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (channel.isWritable()) {
      wake();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    state = State.DONE;
    clients.remove(this);
    dropInput();
    outbox.release();
    pipeline.close();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    fail(cause);
  }

  private void takeTurn() {
    // Cleared first: a request that completes from here on asks for another turn.
    turnIsDue.set(false);
    if (state == State.DONE) {
      return;
    }
    try {
      while (outbox.hasRoom() && pipeline.nextIsReady()) {
        pipeline.remove().printTo(out);
      }
      boolean stalled = pipeline.nextIsReady();
      outbox.flush();
      if (stalled && outbox.hasRoom()) {
        wake();
      }
      startRequests();
      if (state == State.FINISHING && pipeline.isEmpty()) {
        linger();
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      fail(e);
    }
  }

  private void startRequests() {
    while (state == State.SERVING && pipeline.hasRoom()) {
      Request request = held != null ? held : nextRequest();
      if (request == null) {
        if (inputEnded && unparsed.isEmpty()) {
          stopServing();
        }
        break;
      }
      held = start(request) ? null : request;
      if (held != null) {
        break;
      }
    }
    if (state != State.SERVING) {
      dropInput();
    }
    boolean wantsInput = unparsedBytes <= MAX_UNPARSED_BYTES;
    if (wantsInput != channel.config().isAutoRead()) {
      channel.config().setAutoRead(wantsInput);
    }
  }

  /** Null if no whole request is here, or if one was refused: that answer brings another turn. */
  private @Nullable Request nextRequest() {
    try {
      for (ByteBuf bytes = unparsed.peek(); bytes != null; bytes = unparsed.peek()) {
        Request request = parser.next(bytes, session.maxArgumentSize());
        if (!bytes.isReadable()) {
          unparsedBytes -= bytes.capacity();
          unparsed.remove().release();
        }
        if (request != null) {
          return request;
        }
      }
    } catch (ErrorReply error) {
      refuse(error.line());
      if (error.endsConnection()) {
        stopServing();
      }
    }
    return null;
  }

  /** Says whether the request is dealt with, rather than having to wait for earlier ones. */
  private boolean start(Request request) {
    Command command = CommandTable.find(request.bytes(0));
    if (command == null) {
      refuse(ErrorReply.unknownCommand(request).line());
      return true;
    }
    Access access = command.access().of(request, session.bucket().readLevel());
    boolean bulky = command.bulky().test(request);
    if (!pipeline.admits(access, bulky)) {
      return false;
    }
    Call call = new Call(this, access, bulky, request.weight());
    pipeline.add(call);
    clients.requests().increment();
    session.ran(command);
    try {
      request.requireArity(command.name(), command.arity());
      command.handler().run(request, call);
    } catch (ErrorReply error) {
      call.refuse(error.line());
    }
    return true;
  }

  private void refuse(String line) {
    Call call = new Call(this, Access.LOCAL, false, line.length());
    pipeline.add(call);
    call.refuse(line);
  }

  /**
   * Ends the output, and reads on for a moment. Closing a socket that has unread input resets it,
   * and the client could then lose the last replies.
   */
  private void linger() {
    state = State.DONE;
    outbox.whenSent(
        () -> {
          if (inputEnded) {
            close();
          } else {
            var unusedShutdown = ((DuplexChannel) channel).shutdownOutput();
            var unusedTimer =
                channel.eventLoop().schedule(this::close, LINGER_MILLIS, TimeUnit.MILLISECONDS);
          }
        });
  }

  private void dropInput() {
    unparsed.forEach(ByteBuf::release);
    unparsed.clear();
    unparsedBytes = 0;
    held = null;
  }

  private void onLoop(Runnable task) {
    try {
      channel.eventLoop().execute(task);
    } catch (RejectedExecutionException e) {
      LOG.debug("the loop of client {} has ended", session.id(), e);
    }
  }

  private void guarded(Runnable slice) {
    try {
      if (state != State.DONE) {
        slice.run();
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      fail(e);
    }
  }

  /** No reply could say for sure what became of the requests in flight, so none is sent. */
  private void fail(Throwable cause) {
    if (cause instanceof IOException) {
      LOG.debug("lost Redis client {}", channel.remoteAddress(), cause);
    } else {
      LOG.warn("closing Redis client {} after a fault", channel.remoteAddress(), cause);
    }
    state = State.DONE;
    close();
  }

  private void close() {
    var unused = channel.close();
  }
}
