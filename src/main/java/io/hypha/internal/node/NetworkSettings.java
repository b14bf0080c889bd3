package io.hypha.internal.node;

import static io.hypha.internal.link.Address.LINK_PORT_OFFSET;

import io.hypha.internal.link.Address;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Checks the settings that name hosts and ports. */
final class NetworkSettings {
  private static final int MAX_PORT = 65535;
  private static final int MAX_CLUSTER_PORT = MAX_PORT - LINK_PORT_OFFSET;
  private static final Pattern HOST_NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,252}");
  private static final Pattern SEED = Pattern.compile("(\\[.+]|[^:]+):(\\d{1,5})");

  private NetworkSettings() {}

  /** The host to bind. Nothing authenticates a caller, so only loopback is safe. */
  static String host(Setting host, Setting insecure) {
    String name = hostName(host, host.text());
    InetAddress[] addresses;
    try {
      addresses = InetAddress.getAllByName(name);
    } catch (UnknownHostException e) {
      throw host.invalid("an address of this machine, but that name does not resolve");
    }
    if (!insecure.flag() && !Arrays.stream(addresses).allMatch(InetAddress::isLoopbackAddress)) {
      throw new SettingsException(
          "refusing "
              + host
              + ": it is not a loopback address, and Hypha has no authentication, so whoever"
              + " reaches it can read and change all data; on a trusted network, pass --insecure"
              + " (embedded: insecure(true))");
    }
    return name;
  }

  /** A guess at this machine's address will do only for a node that has no seeds to reach it. */
  static String advertise(Setting advertise, Setting host, boolean alone) {
    Setting chosen = advertise.text().isEmpty() ? host : advertise;
    String name = hostName(chosen, chosen.text());
    InetAddress literal = NetUtil.createInetAddressFromIpAddressString(name);
    if (name.equals("0") || (literal != null && literal.isAnyLocalAddress())) {
      if (alone && advertise.text().isEmpty()) {
        return ownAddress();
      }
      throw new SettingsException(
          "peers cannot dial "
              + chosen
              + "; name the host by which they reach this node with --advertise");
    }
    return name;
  }

  private static String ownAddress() {
    try {
      return InetAddress.getLocalHost().getHostAddress();
    } catch (UnknownHostException e) {
      return InetAddress.getLoopbackAddress().getHostAddress();
    }
  }

  static OptionalInt clientPort(Setting port) {
    return port.is("off")
        ? OptionalInt.empty()
        : OptionalInt.of(port.integer(0, MAX_PORT, "a port from 0 to " + MAX_PORT + ", or off"));
  }

  static int clusterPort(Setting port) {
    return port.integer(
        0,
        MAX_CLUSTER_PORT,
        "a port from 0 to %d, since peer links use the port %d above it"
            .formatted(MAX_CLUSTER_PORT, LINK_PORT_OFFSET));
  }

  static void requireDistinctPorts(Setting cluster, Setting... clients) {
    Map<Integer, String> uses = new HashMap<>();
    int clusterPort = clusterPort(cluster);
    if (clusterPort != 0) {
      uses.put(clusterPort, cluster.toString());
      uses.put(
          clusterPort + LINK_PORT_OFFSET, "peer links, " + LINK_PORT_OFFSET + " above " + cluster);
    }
    for (Setting client : clients) {
      int port = clientPort(client).orElse(0);
      String rival = port == 0 ? null : uses.put(port, client.toString());
      client.require(rival == null, "a port of its own, but this one is used by " + rival);
    }
  }

  static List<Address> seeds(Setting seeds) {
    return Arrays.stream(seeds.text().split("[,\\s]+"))
        .filter(seed -> !seed.isEmpty())
        .map(seed -> seed(seeds, seed))
        .distinct()
        .toList();
  }

  private static Address seed(Setting seeds, String seed) {
    String expected = "cluster addresses such as 10.0.0.1:7355,[::1]:7356, but found " + seed;
    Matcher matcher = SEED.matcher(seed);
    seeds.require(matcher.matches(), expected);
    int port = Integer.parseInt(matcher.group(2));
    seeds.require(port >= 1 && port <= MAX_CLUSTER_PORT, expected);
    return new Address(hostName(seeds, matcher.group(1)), port);
  }

  private static String hostName(Setting setting, String text) {
    String name = text.replaceFirst("^\\[(.*)]$", "$1");
    setting.require(
        HOST_NAME.matcher(name).matches() || NetUtil.isValidIpV6Address(name),
        "a host name or an IP address");
    return name;
  }
}
