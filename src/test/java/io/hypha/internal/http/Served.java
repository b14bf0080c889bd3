package io.hypha.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.http.Caller.Reply;
import io.hypha.internal.node.LocalNode;
import io.hypha.internal.replication.Gateway;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** A server on a local node whose clock and failures a test controls. */
final class Served implements AutoCloseable {
  static final String KEYS = "/v1/buckets/default/keys/";

  /** The value limit of the bucket "small". */
  static final int SMALL = 1000;

  final AtomicLong clock = new AtomicLong(1_000_000);
  final BlockingQueue<Level> levels = new LinkedBlockingQueue<>();
  final LocalNode node;
  final HttpServer server;

  /** Stands between the gateway and its callers. It is given the true answer, yet to be sent. */
  volatile Fault fault = (outcome, done) -> done.accept(outcome);

  interface Fault {
    void answer(Outcome outcome, Consumer<Outcome> done);
  }

  Served() {
    this(Limits.of(LocalNode.settings(List.of())));
  }

  Served(Limits limits) {
    BucketPolicy small =
        new BucketPolicy("small", Level.QUORUM, Level.OWNER, SMALL, 1, OptionalInt.empty());
    node = new LocalNode(LocalNode.settings(List.of(small)), clock::get, this::intercept);
    server = HttpServer.start(node, limits);
  }

  private Gateway intercept(Gateway gateway) {
    return new Gateway() {
      @Override
      public int rangeCount() {
        return gateway.rangeCount();
      }

      @Override
      public void submit(
          BucketId bucket,
          RangeId range,
          Operation operation,
          Level level,
          int minReplicas,
          Consumer<Outcome> done) {
        levels.add(level);
        gateway.submit(
            bucket, range, operation, level, minReplicas, outcome -> fault.answer(outcome, done));
      }
    };
  }

  Caller connect() throws IOException {
    return new Caller(server.port());
  }

  Reply call(String request, String... headers) throws IOException {
    return send(request, "", headers);
  }

  Reply send(String request, String body, String... headers) throws IOException {
    return send(request, body.getBytes(UTF_8), headers);
  }

  Reply send(String request, byte[] body, String... headers) throws IOException {
    try (Caller caller = connect()) {
      return caller.request(request, body, headers).reply();
    }
  }

  /** Posts JSON that is written with single quotes. */
  Reply post(String path, String json, String... headers) throws IOException {
    return send("POST " + path, json.replace('\'', '"'), headers);
  }

  /** What the default bucket holds, seen past the server. */
  Optional<Entry> stored(byte[] key) {
    return node.commands().defaultBucket().peek(key).join();
  }

  Optional<Entry> stored(String key) {
    return stored(key.getBytes(UTF_8));
  }

  static byte[] noise(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }

  @Override
  public void close() {
    server.close();
    node.close();
  }
}
