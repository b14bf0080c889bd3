package io.hypha.internal.link;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;

/** Finds out which ports are free. */
public final class Ports {
  // Below the ephemeral range, so that no outgoing connection takes a port before it is bound.
  private static final int LOWEST = 10_000;
  private static final int CANDIDATES = 11_000;
  private static final int ATTEMPTS = 200;

  // Walks on from a random start, so that nodes of one process are not offered the same port.
  private static final AtomicInteger CURSOR =
      new AtomicInteger(ThreadLocalRandom.current().nextInt(CANDIDATES));

  private Ports() {}

  /** A port that was free on the host a moment ago, as was the link port that goes with it. */
  public static int freeClusterPort(String host) {
    for (int attempt = 1; ; attempt++) {
      Address candidate = new Address(host, nextCandidate());
      try {
        probe(candidate);
        probe(candidate.linkAddress());
        return candidate.port();
      } catch (IOException e) {
        if (attempt == ATTEMPTS || !(e instanceof BindException)) {
          throw new UncheckedIOException(
              "found no free port on "
                  + host
                  + " ("
                  + e.getMessage()
                  + "); check that it is an address of this machine",
              e);
        }
      }
    }
  }

  /**
   * Checks that an address could be bound a moment ago.
   *
   * @param use how the port's setting begins: {@code http} for {@code http-port}
   * @throws UncheckedIOException if it could not
   */
  public static void requireFree(Address address, String use) {
    try {
      probe(address);
    } catch (IOException e) {
      throw new UncheckedIOException(
          "cannot bind the %s port %s (%s); free it, or choose another host or %s-port"
              .formatted(use, address, e.getMessage(), use),
          e);
    }
  }

  /** Skips every other hundred, so that no candidate is the link port of another. */
  private static int nextCandidate() {
    int n = Math.floorMod(CURSOR.getAndIncrement(), CANDIDATES);
    return LOWEST + n + n / Address.LINK_PORT_OFFSET * Address.LINK_PORT_OFFSET;
  }

  private static void probe(Address address) throws IOException {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(address.host(), address.port()));
    }
  }
}
