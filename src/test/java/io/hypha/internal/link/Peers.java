package io.hypha.internal.link;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Starts a test's peers, and afterwards closes them and checks what their listeners saw. */
final class Peers implements AfterEachCallback {
  /** Longer than any wait in a test, so a link that goes down did not do so by timing out. */
  static final Duration PATIENT = Duration.ofMinutes(3);

  private final List<TestPeer> started = new ArrayList<>();

  TestPeer bound(String name, Address address, int loops, Duration timeout) {
    TestPeer peer = new TestPeer(name, address, loops, timeout);
    started.add(peer);
    return peer;
  }

  TestPeer joined(String name, int loops, Duration timeout) {
    TestPeer peer = bound(name, TestPeer.freeAddress(), loops, timeout);
    peer.links.join(TestPeer.CLUSTER, peer.id, 1, peer.address);
    return peer;
  }

  TestPeer joined(String name, int loops) {
    return joined(name, loops, PATIENT);
  }

  static void link(TestPeer a, TestPeer b) {
    a.dial(a, b);
    b.dial(a, b);
    int lanes = Math.max(a.loops.count(), b.loops.count());
    a.awaitLinks(lanes);
    b.awaitLinks(lanes);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    started.forEach(TestPeer::close);
    for (TestPeer peer : started) {
      assertThat(peer.breaches).isEmpty();
      assertThat(peer.live).isEmpty();
    }
  }
}
