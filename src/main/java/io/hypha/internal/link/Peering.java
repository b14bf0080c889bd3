package io.hypha.internal.link;

import io.hypha.internal.ring.NodeId;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionStage;

/** All that membership needs of the network. Safe on any thread. */
public interface Peering extends Greetings, Memos {
  /** One run of a node. */
  record RunId(NodeId id, long incarnation) {}

  /**
   * Every address that a name stands for now, as far as the JVM's address cache tells. The stage
   * fails within two seconds if there is none, and may complete on any thread.
   */
  CompletionStage<List<Address>> resolve(Address name);

  /**
   * The cluster addresses of the nodes that lately asked for a link to that id, while this node had
   * no cluster. They have one, and expect that node here.
   */
  Set<Address> callers(NodeId wanted);

  /** Replaces the set of runs that may have no link to this node, and closes any that they have. */
  void bar(Set<RunId> runs);
}
