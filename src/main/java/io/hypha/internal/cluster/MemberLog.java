package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Member.State.ALIVE;
import static io.hypha.internal.cluster.Member.State.DEAD;
import static io.hypha.internal.cluster.Member.State.SUSPECT;

import io.hypha.internal.ring.NodeId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.Level;

/** Words one line for each change in the state of a peer. */
final class MemberLog {
  record Line(Level level, String text) {}

  private final NodeInfo self;

  /** What was last said of each peer. */
  private final Map<NodeId, Member> told = new HashMap<>();

  MemberLog(NodeInfo self) {
    this.self = self;
  }

  List<Line> update(List<Member> members) {
    List<Line> lines = new ArrayList<>();
    Map<NodeId, Member> unlisted = new HashMap<>(told);
    for (Member member : members) {
      unlisted.remove(member.node().id());
      tell(member, lines);
    }
    unlisted.values().forEach(member -> tell(new Member(member.node(), DEAD), lines));
    told.keySet().removeAll(unlisted.keySet());
    return lines;
  }

  private void tell(Member member, List<Line> lines) {
    NodeInfo node = member.node();
    Member before = told.get(node.id());
    boolean same = before == null ? member.state() == DEAD : isSame(before, member);
    if (!same && !node.equals(self)) {
      told.put(node.id(), member);
      lines.add(
          new Line(
              member.state() == SUSPECT ? Level.WARN : Level.INFO,
              "Node %s at %s %s".formatted(node.id(), node.address(), change(before, member))));
    }
  }

  private static boolean isSame(Member before, Member now) {
    return before.state() == now.state() && (now.state() != ALIVE || before.equals(now));
  }

  private static String change(@Nullable Member before, Member now) {
    boolean wasSuspect = before != null && before.state() == SUSPECT;
    return switch (now.state()) {
      case ALIVE -> {
        if (before != null && !before.node().equals(now.node())) {
          yield "has restarted, and is a member";
        }
        yield wasSuspect ? "is reachable again" : "is a member";
      }
      case SUSPECT -> "is unreachable";
      case DEAD -> wasSuspect ? "was removed" : "is no longer a member";
    };
  }
}
