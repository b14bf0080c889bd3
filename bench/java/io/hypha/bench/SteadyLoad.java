package io.hypha.bench;

import io.hypha.bench.Walk.Command;
import io.hypha.bench.Walk.Share;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * SET and GET by turns, at a fixed rate, whether or not the earlier requests have been answered.
 *
 * <p>A request takes any idle connection, so it never queues behind one for a stalled range. Its
 * latency runs from when it was due, which includes any wait for a connection. One that is answered
 * with an error is sent again, so a quick error is no quick reply.
 *
 * <p>One thread sends and another receives, as a selector cannot wait for less than a millisecond.
 */
final class SteadyLoad implements AutoCloseable {
  static final int CONNECTIONS = 256;
  private static final Duration ENDLESS = Duration.ofDays(1);
  private static final int POLL_MILLIS = 100;

  private final Selector selector = Selector.open();
  private final List<Client> clients = new ArrayList<>();
  private final BlockingQueue<Client> idle = new LinkedBlockingQueue<>();
  private final Timeline timeline;
  private final Future<?> sending;
  private final Future<?> receiving;
  private volatile long stoppedAt;
  private volatile boolean stopped;

  private SteadyLoad(
      InetSocketAddress server, List<Share> shares, int perSecond, SplittableRandom random)
      throws IOException {
    for (Share share : shares) {
      clients.add(new Client(SocketChannel.open(server), share, random));
    }
    idle.addAll(clients);
    timeline = new Timeline(System.nanoTime(), perSecond);
    sending = inBackground("sender", this::send);
    receiving = inBackground("receiver", this::receive);
  }

  /** Opens a connection for each share. */
  static SteadyLoad start(
      InetSocketAddress server, List<Share> shares, int perSecond, SplittableRandom random) {
    try {
      return new SteadyLoad(server, shares, perSecond, random);
    } catch (IOException e) {
      throw new RunFailure("a connection to port " + server.getPort() + " failed: " + e);
    }
  }

  /** Waits until every request that is due by now has been sent and rightly answered. */
  Timeline stop() throws InterruptedException, ExecutionException {
    stoppedAt = System.nanoTime();
    stopped = true;
    receiving.get();
    sending.get();
    return timeline;
  }

  @Override
  public void close() {
    sending.cancel(true);
    receiving.cancel(true);
    try (selector) {
      for (Client client : clients) {
        client.channel.close();
      }
    } catch (IOException e) {
      throw new RunFailure("a connection could not be closed: " + e);
    }
  }

  private Void send() throws IOException, InterruptedException {
    for (int request = 0; !stopped || timeline.due(request) - stoppedAt < 0; request++) {
      while (timeline.due(request) - System.nanoTime() > 0) {
        LockSupport.parkNanos(timeline.due(request) - System.nanoTime());
      }
      Client client = idle.poll(Generator.PATIENCE.toSeconds(), TimeUnit.SECONDS);
      if (client == null) {
        throw new RunFailure("no client had a reply for " + Generator.PATIENCE.toSeconds() + " s");
      }
      client.ask(request);
    }
    return null;
  }

  private Void receive() throws IOException {
    long lastHeard = System.nanoTime();
    while (!sending.isDone() || idle.size() < clients.size()) {
      if (selector.select(POLL_MILLIS) > 0) {
        lastHeard = System.nanoTime();
      } else if (System.nanoTime() - lastHeard > Generator.PATIENCE.toNanos()) {
        throw new RunFailure("a client had no reply for " + Generator.PATIENCE.toSeconds() + " s");
      }
      for (SelectionKey key : selector.selectedKeys()) {
        ((Client) key.attachment()).receive();
      }
      selector.selectedKeys().clear();
    }
    return null;
  }

  private static Future<?> inBackground(String name, Callable<Void> work) {
    FutureTask<Void> task = new FutureTask<>(work);
    new Thread(task, name).start();
    return task;
  }

  /** Has one request out at most, so each of its keys has exactly one right value. */
  private final class Client {
    private final SocketChannel channel;
    private final Walk writes;
    private final Walk reads;
    private final ByteBuffer out = ByteBuffer.allocate(4096);
    private final Reply reply = new Reply();
    private int request;
    private boolean failed;

    Client(SocketChannel channel, Share share, SplittableRandom random) throws IOException {
      this.channel = channel;
      writes = Walk.lasting(ENDLESS, Command.SET, share, random);
      reads = Walk.lasting(ENDLESS, Command.GET, share, random);
      channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
      channel.configureBlocking(false).register(selector, SelectionKey.OP_READ, this);
    }

    synchronized void ask(int next) throws IOException {
      request = next;
      failed = false;
      walk().ask(out.clear(), System.nanoTime());
      write(out.flip());
    }

    synchronized void receive() throws IOException {
      if (channel.read(reply.space()) < 0) {
        throw new RunFailure("the server closed a connection");
      }
      long now = System.nanoTime();
      if (!reply.next()) {
        return;
      }
      if (reply.isFollowed()) {
        throw new RunFailure("the server sent more replies than there were requests");
      }
      if (reply.isError() && now - timeline.due(request) < Generator.PATIENCE.toNanos()) {
        failed = true;
        write(out.rewind());
        return;
      }
      walk().check(reply, now);
      timeline.answered(request, now, failed);
      idle.add(this);
    }

    private Walk walk() {
      return request % 2 == 0 ? writes : reads;
    }

    private void write(ByteBuffer bytes) throws IOException {
      while (bytes.hasRemaining()) {
        channel.write(bytes);
      }
    }
  }
}
