package io.hypha.internal.node;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.command.Commands;
import io.hypha.internal.control.ControlLog;
import io.hypha.internal.link.EventLoops;
import io.hypha.internal.rebalance.Operator;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Ring;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Store;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.apache.pekko.actor.typed.ActorSystem;

/** A running node, as its front ends see it. Safe on any thread; only {@link #close} blocks. */
public interface Node extends AutoCloseable {
  NodeInfo self();

  Settings settings();

  EventLoops loops();

  Commands commands();

  /** An actor system that lives as long as the node, whatever becomes of its membership. */
  ActorSystem<?> localSystem();

  /**
   * Completes once the node serves and has caught up on its own ranges; the loss of a peer does not
   * undo that. Fails if the node can never join, or is closed first. May complete on an event loop.
   */
  CompletionStage<Void> ready();

  /**
   * Completes once the node is closed. Fails if it gives up first, as when another node has taken
   * its id; it then serves nothing, and should be closed.
   */
  CompletionStage<Void> ended();

  /**
   * Completes once the node has left the cluster for good. It then holds no range, and whoever
   * started it should close it. May complete on any thread, an event loop too.
   */
  CompletionStage<Void> dismissed();

  /** The latest that this node has seen; empty until it has found its cluster. */
  Optional<Charter> charter();

  /** The control log as this node sees it; with no leader and no voters before it has a charter. */
  ControlLog.View control();

  Operator operator();

  /**
   * Runs the observer after each change of {@link #members} or {@link #charter}, until the node is
   * closed. It may run on any thread, under a lock, and when nothing has changed, so it must not
   * block.
   */
  void observe(Runnable observer);

  /** Empty until the node has found its cluster. */
  Optional<Ring> ring();

  List<Member> members();

  /** The node that serves a range now, as far as this one knows. */
  Optional<NodeId> ownerOf(RangeId range);

  NodeStats stats();

  /**
   * Reads this node's own copy of a bucket in a range, which is empty if it has none. The reader
   * runs on an event loop, must be brief, and changes nothing.
   */
  <T> CompletionStage<T> inspect(RangeId range, BucketId bucket, Function<Store, T> reader);

  /** Hands over the ranges that it owns, finishes its requests and ends every thread it started. */
  @Override
  void close();
}
