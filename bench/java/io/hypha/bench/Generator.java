package io.hypha.bench;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.HdrHistogram.Histogram;

/**
 * The load generator: one thread, and a connection for each script. A connection sends a pipeline's
 * worth of requests in one write, and the next when all of them are answered.
 */
final class Generator {
  /** How long a product may keep a client waiting before the run is given up. */
  static final Duration PATIENCE = Duration.ofSeconds(30);

  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

  /**
   * The latency of every reply, in nanoseconds; the time that they took together; and the processor
   * time that the generator itself used.
   */
  record Sample(Histogram latency, Duration elapsed, Duration ownCpu) {
    long replies() {
      return latency.getTotalCount();
    }

    double perSecond() {
      return replies() * 1e9 / elapsed.toNanos();
    }
  }

  private final int pipeline;
  private final ByteBuffer out = ByteBuffer.allocateDirect(64 * 1024);
  private final Histogram latency = new Histogram(3);
  private final List<Client> clients = new ArrayList<>();
  private int busy;

  private Generator(int pipeline) {
    this.pipeline = pipeline;
  }

  /** Runs until no script has more to ask and every reply has been checked. */
  static Sample run(InetSocketAddress server, List<? extends Script> scripts, int pipeline) {
    try {
      return new Generator(pipeline).drive(server, scripts);
    } catch (IOException e) {
      throw new RunFailure("a connection to port " + server.getPort() + " failed: " + e);
    }
  }

  private Sample drive(InetSocketAddress server, List<? extends Script> scripts)
      throws IOException {
    try (Selector selector = Selector.open()) {
      for (Script script : scripts) {
        Client client = new Client(SocketChannel.open(server), script);
        clients.add(client);
        client.channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
        client.channel.configureBlocking(false).register(selector, SelectionKey.OP_READ, client);
      }
      long cpuBefore = THREADS.getCurrentThreadCpuTime();
      long began = System.nanoTime();
      busy = clients.size();
      for (Client client : clients) {
        client.send();
      }
      while (busy > 0) {
        if (selector.select(PATIENCE.toMillis()) == 0) {
          throw new RunFailure(busy + " clients had no reply for " + PATIENCE.toSeconds() + " s");
        }
        for (SelectionKey key : selector.selectedKeys()) {
          ((Client) key.attachment()).receive();
        }
        selector.selectedKeys().clear();
      }
      return new Sample(
          latency,
          Duration.ofNanos(System.nanoTime() - began),
          Duration.ofNanos(THREADS.getCurrentThreadCpuTime() - cpuBefore));
    } finally {
      for (Client client : clients) {
        client.channel.close();
      }
    }
  }

  private final class Client {
    private final SocketChannel channel;
    private final Script script;
    private final Reply reply = new Reply();
    private int unanswered;
    private long sentAt;

    Client(SocketChannel channel, Script script) {
      this.channel = channel;
      this.script = script;
    }

    void send() throws IOException {
      sentAt = System.nanoTime();
      out.clear();
      while (unanswered < pipeline && script.ask(out, sentAt)) {
        unanswered++;
      }
      if (unanswered == 0) {
        busy--;
      }
      out.flip();
      // The last batch was answered, so the socket's buffer is empty and this does not spin.
      while (out.hasRemaining()) {
        channel.write(out);
      }
    }

    void receive() throws IOException {
      if (channel.read(reply.space()) < 0) {
        throw new IOException("the server closed it");
      }
      long now = System.nanoTime();
      int answered = 0;
      while (answered < unanswered && reply.next()) {
        script.check(reply, now);
        answered++;
      }
      unanswered -= answered;
      if (unanswered == 0 && reply.isFollowed()) {
        throw new RunFailure("the server sent more replies than there were requests");
      }
      if (answered > 0) {
        latency.recordValueWithCount(now - sentAt, answered);
        if (unanswered == 0) {
          send();
        }
      }
    }
  }
}
