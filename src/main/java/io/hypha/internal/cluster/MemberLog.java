package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Member.State.DEAD;
import static io.hypha.internal.cluster.Member.State.SUSPECT;
import static java.util.stream.Collectors.toMap;

import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs one line for each change in the state of a peer. */
final class MemberLog {
  private static final Logger log = LoggerFactory.getLogger(Membership.class);

  private final NodeInfo self;
  private Map<NodeInfo, Member.State> logged = Map.of();

  MemberLog(NodeInfo self) {
    this.self = self;
  }

  void update(List<Member> members) {
    for (Member member : members) {
      NodeInfo node = member.node();
      Member.State before = logged.getOrDefault(node, DEAD);
      if (node.equals(self) || member.state() == before) {
        continue;
      }
      String change =
          switch (member.state()) {
            case ALIVE -> before == SUSPECT ? "is reachable again" : "is a member";
            case SUSPECT -> "is unreachable";
            case DEAD -> before == SUSPECT ? "was removed" : "is no longer a member";
          };
      if (member.state() == SUSPECT) {
        log.warn("Node {} at {} {}", node.id(), node.address(), change);
      } else {
        log.info("Node {} at {} {}", node.id(), node.address(), change);
      }
    }
    logged = members.stream().collect(toMap(Member::node, Member::state));
  }
}
