package io.hypha.internal.resp;

import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.command.FaultyGateway;
import io.hypha.internal.node.LocalNode;
import io.hypha.internal.replication.Level;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;

/** A local node behind a Redis port, whose gateway the test controls. */
final class ServedNode implements AutoCloseable {
  /** A bucket that takes values of up to eight bytes. */
  static final String TINY = "tiny";

  final FaultyGateway gateway = new FaultyGateway();
  final LocalNode node =
      new LocalNode(
          LocalNode.settings(
              List.of(new BucketPolicy(TINY, Level.ALL, Level.QUORUM, 8, 1, OptionalInt.empty()))),
          System::currentTimeMillis,
          gateway::around);
  final Holdings holdings;
  final RespServer server;

  private final List<RawClient> clients = new ArrayList<>();

  ServedNode() {
    this(4L << 30);
  }

  /** As in a JVM with this much heap. */
  ServedNode(long heap) {
    holdings = new Holdings(heap);
    server = RespServer.start(node, holdings);
  }

  RawClient connect() throws IOException {
    RawClient client = new RawClient(server.port());
    clients.add(client);
    return client;
  }

  @Override
  public void close() throws IOException {
    gateway.releaseAll();
    for (RawClient client : clients) {
      client.close();
    }
    server.close();
    node.close();
  }
}
