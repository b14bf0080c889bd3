package io.hypha.multijvm;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Hosts in network namespaces of their own, on one bridge that this JVM is plugged into as well. A
 * partition drops packets between hosts, and never this JVM's. Needs root, {@code ip} and {@code
 * nft}.
 */
final class Network implements AutoCloseable {
  private final String name = "hypha%08x".formatted(ThreadLocalRandom.current().nextInt());
  private final String subnet = freeSubnet();
  private final Deque<Runnable> removals = new ArrayDeque<>();
  private int hosts;

  Network() {
    try {
      // The bridge has its own namespace, out of reach of this machine's firewall.
      addNamespace(name);
      ip(name, "link add hub up type bridge");
      Shell.run("ip", "link", "add", name, "type", "veth", "peer", "name", "uplink", "netns", name);
      ip(name, "link set uplink master hub up");
      Shell.run("ip", "address", "add", subnet + "254/24", "dev", name);
      Shell.run("ip", "link", "set", name, "up");
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /** Hosts are numbered from 0. Returns the new one's address. */
  String addHost() {
    int host = hosts++;
    String namespace = namespace(host);
    addNamespace(namespace);
    ip(name, "link add port%d type veth peer name eth0 netns %s".formatted(host, namespace));
    ip(name, "link set port%d master hub up".formatted(host));
    ip(namespace, "address add " + address(host) + "/24 dev eth0");
    ip(namespace, "link set eth0 up");
    ip(namespace, "link set lo up");
    nft(host, "add table ip faults");
    nft(host, "add chain ip faults input { type filter hook input priority 0; }");
    return address(host);
  }

  /** The words that make a command run on the host, with no process in between. */
  List<String> launcher(int host) {
    return List.of("ip", "netns", "exec", namespace(host));
  }

  /** Silently drops all packets from one host to the other. */
  void drop(int from, int to) {
    nft(to, "add rule ip faults input ip saddr " + address(from) + " drop");
  }

  void heal() {
    for (int host = 0; host < hosts; host++) {
      nft(host, "flush chain ip faults input");
    }
  }

  /** A namespace takes its devices with it, and a veth its other end. */
  @Override
  public void close() {
    while (!removals.isEmpty()) {
      removals.pop().run();
    }
  }

  private void addNamespace(String namespace) {
    String[] remove = {"ip", "netns", "delete", namespace};
    Shell.run("ip", "netns", "add", namespace);
    Runnable callOff = Shell.atExit(remove);
    removals.push(
        () -> {
          Shell.run(remove);
          callOff.run();
        });
  }

  private String address(int host) {
    return subnet + (host + 1);
  }

  private String namespace(int host) {
    return name + "-" + host;
  }

  private static void ip(String namespace, String arguments) {
    Shell.run(("ip -n " + namespace + " " + arguments).split(" "));
  }

  private void nft(int host, String command) {
    Shell.run("ip", "netns", "exec", namespace(host), "nft", command);
  }

  /** A /24 that this machine has no route in, from the block that RFC 2544 keeps for tests. */
  private static String freeSubnet() {
    String routes = Shell.run("ip", "-4", "route", "show", "table", "all");
    return ThreadLocalRandom.current()
        .ints(100, 0, 256)
        .mapToObj(third -> "198.18." + third + ".")
        .filter(prefix -> !routes.contains(prefix))
        .findFirst()
        .orElseThrow(() -> new IllegalStateException("198.18.0.0/16 has no free subnet"));
  }
}
