package io.hypha.internal.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.internal.link.Address;
import io.hypha.internal.link.Ports;
import io.hypha.internal.node.ClusterNode;
import io.hypha.internal.node.Node;
import io.hypha.internal.node.Settings;
import io.hypha.internal.node.SettingsLoader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import org.junit.jupiter.api.Test;

class ServerTest {
  private final int cluster = Ports.freeClusterPort("127.0.0.1");
  private final int resp = Ports.freeClusterPort("127.0.0.1");
  private final int http = Ports.freeClusterPort("127.0.0.1");
  private final List<Integer> ports =
      List.of(cluster, cluster + Address.LINK_PORT_OFFSET, resp, http);
  private final Settings settings =
      new SettingsLoader()
          .set("cluster-port", String.valueOf(cluster))
          .set("resp-port", String.valueOf(resp))
          .set("http-port", String.valueOf(http))
          .load();

  @Test
  void startThatFindsAPortTakenNamesItAndReleasesTheOthers() throws IOException {
    for (int port : ports) {
      try (ServerSocket taken = bind(port)) {
        assertThatThrownBy(() -> Server.start(settings))
            .isInstanceOf(UncheckedIOException.class)
            .hasMessageContaining("127.0.0.1:" + port);
      }
      assertEveryPortIsFree();
    }
  }

  @Test
  void portTakenAfterTheNodeStartedClosesTheNode() throws IOException {
    Node node = ClusterNode.start(settings);
    try (ServerSocket taken = bind(http)) {
      assertThatThrownBy(() -> Server.serve(node)).hasMessageContaining("127.0.0.1:" + http);
    }
    assertEveryPortIsFree();
  }

  @Test
  void closeReleasesEveryPortAndMayBeRepeated() throws IOException {
    try (Server server = Server.start(settings)) {
      assertThat(server.resp()).contains(new Address("127.0.0.1", resp));
      assertThat(server.http()).contains(new Address("127.0.0.1", http));

      server.close();
      assertEveryPortIsFree();
    }
  }

  private void assertEveryPortIsFree() throws IOException {
    for (int port : ports) {
      try (ServerSocket socket = bind(port)) {
        assertThat(socket.getLocalPort()).isEqualTo(port);
      }
    }
  }

  private static ServerSocket bind(int port) throws IOException {
    return new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
  }
}
