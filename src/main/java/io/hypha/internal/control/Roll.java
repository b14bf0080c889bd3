package io.hypha.internal.control;

import io.hypha.internal.cluster.Generation;
import io.hypha.internal.ring.NodeId;
import io.microraft.RaftEndpoint;
import io.microraft.model.log.RaftGroupMembersView;
import io.microraft.report.RaftGroupMembers;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/**
 * Who belongs to a generation's Raft group.
 *
 * @param index where in the log it was written; of two committed rolls the higher is the later
 */
record Roll(long index, List<Identity> voters, List<Identity> learners) {
  static Roll first(Generation generation) {
    return new Roll(
        0, generation.firstVoters().stream().map(run -> new Identity(run, 0)).toList(), List.of());
  }

  static Roll of(RaftGroupMembers members) {
    return of(members.getLogIndex(), members.getMembers(), members.getVotingMembers());
  }

  static Roll of(RaftGroupMembersView members) {
    return of(members.getLogIndex(), members.getMembers(), members.getVotingMembers());
  }

  static Roll of(long index, Collection<RaftEndpoint> members, Collection<RaftEndpoint> voters) {
    List<Identity> learners =
        Identity.all(members).stream().filter(member -> !voters.contains(member)).toList();
    return new Roll(index, Identity.all(voters), learners);
  }

  List<Identity> members() {
    return Stream.concat(voters.stream(), learners.stream()).toList();
  }

  boolean has(Identity identity) {
    return voters.contains(identity) || learners.contains(identity);
  }

  boolean hasNode(NodeId node) {
    return members().stream().anyMatch(member -> member.node().equals(node));
  }

  List<NodeId> voterIds() {
    return voters.stream().map(Identity::node).sorted().toList();
  }
}
