package io.hypha.bench;

import io.hypha.multijvm.Cluster;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;

/** A product's five founders, and a sixth node that comes and goes. Nodes count from 0. */
interface GrowingCluster extends AutoCloseable {
  int FOUNDERS = 5;
  int JOINER = FOUNDERS;
  int COPIES = 3;
  Duration PATIENCE = Duration.ofMinutes(5);

  /** Or else a full collection leaves garbage in nearly full regions, and it counts as live. */
  String EXACT_COLLECTIONS = "-XX:MarkSweepDeadRatio=0";

  /** How far a join has come, in order. */
  enum Stage {
    OUTSIDE,
    MEMBER,
    MOVING,
    DONE
  }

  String version();

  /** Starts the founders, and returns when they serve. */
  void start();

  /** The RESP port that takes all the load. */
  InetSocketAddress entrance();

  /** Launches a sixth process, which the cluster has never seen, and returns at once. */
  void launchJoiner();

  /** As the first founder sees it. With no sixth process, it is {@code OUTSIDE}. */
  Stage stage();

  /** Has the sixth node give its data back, and waits until its process has ended. */
  void dismissJoiner();

  /** Whether no data is on the move, and the product says that every copy is in place. */
  boolean isSafe();

  /** The founders', and then the sixth node's if there is one. */
  List<ProcessHandle> processes();

  /** The entries that a node holds as owner or replica. */
  long entriesHeld(int node);

  /** As {@link #entriesHeld}, with those of copies that it is still receiving. */
  long entriesInMemory(int node);

  /** The entries that have gone from node to node in bulk so far, counted on all that run. */
  long entriesMoved();

  default void await(String what, Callable<Boolean> condition) {
    Cluster.await(what)
        .atMost(PATIENCE)
        .failFast("a process has ended", this::hasLostProcess)
        .until(condition);
  }

  default boolean hasLostProcess() {
    return !processes().stream().allMatch(ProcessHandle::isAlive);
  }

  @Override
  void close();
}
