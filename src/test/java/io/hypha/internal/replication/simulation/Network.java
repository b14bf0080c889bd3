package io.hypha.internal.replication.simulation;

import io.hypha.internal.link.Link;
import io.hypha.internal.replication.Message;
import io.hypha.internal.replication.MessageFormat;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Links between the runs of nodes. They are worse than TCP: within one link a message may be lost,
 * overtaken or doubled, and each end learns in its own time that the link is gone. Messages travel
 * in their binary form, and the batches of a transfer may be damaged.
 */
final class Network {

  private record Direction(NodeId from, NodeId to) {}

  private final MessageFormat format = new MessageFormat(GetAndFlush::readAny);
  private final World world;
  private final Scenario scenario;
  private final Map<Direction, End> ends = new LinkedHashMap<>();
  private final Set<Direction> blocked = new HashSet<>();
  private Set<String> droppedKinds = Set.of();
  private boolean calm;

  Network(World world, Scenario scenario) {
    this.world = world;
    this.scenario = scenario;
  }

  /** Links two running nodes, if neither still holds on to an old link and nothing is between. */
  void connect(NodeRun a, NodeRun b) {
    if (a.isRunning() && b.isRunning() && isFree(a, b) && isFree(b, a)) {
      End here = new End(a, b.id);
      End there = new End(b, a.id);
      here.other = there;
      there.other = here;
      world.trace(() -> a + " and " + b + " are linked");
      a.ranges.up(here);
      b.ranges.up(there);
    }
  }

  /** Whether nothing is between two nodes, linked or not. */
  boolean isOpen(NodeRun a, NodeRun b) {
    return !blocked.contains(new Direction(a.id, b.id))
        && !blocked.contains(new Direction(b.id, a.id));
  }

  private boolean isFree(NodeRun from, NodeRun to) {
    Direction direction = new Direction(from.id, to.id);
    End end = ends.get(direction);
    return !blocked.contains(direction) && (end == null || !end.up || !end.node.isAlive());
  }

  /** Drops all that one node sends to another. Their link ends after a while, or a long while. */
  void block(NodeId from, NodeId to) {
    blocked.add(new Direction(from, to));
    reset(from, to, world.anyOf(List.of(400L, 400L, 4_000L)));
  }

  /** Loses every message whose class has one of these simple names, and no other. */
  void drop(String... kinds) {
    droppedKinds = Set.of(kinds);
  }

  long repairBytes() {
    return format.repairBytes();
  }

  void heal() {
    blocked.clear();
  }

  /** Ends a link, each side within a time. What is under way may still arrive until then. */
  void reset(NodeId a, NodeId b, long withinMillis) {
    End end = ends.get(new Direction(a, b));
    if (end != null) {
      for (End side : List.of(end, end.other)) {
        side.node.after(world.random.nextLong(withinMillis + 1), side::goDown);
      }
    }
  }

  /** Makes a link unwritable for a while. */
  void congest(NodeId from, NodeId to, long millis) {
    End end = ends.get(new Direction(from, to));
    if (end != null && end.writable) {
      end.writable = false;
      end.node.after(millis, end::drain);
    }
  }

  /** From now on links behave as TCP does. */
  void calm() {
    heal();
    calm = true;
  }

  private final class End implements Link<Message> {
    final NodeRun node;
    final Direction direction;
    End other;
    boolean up = true;
    boolean writable = true;
    long lastArrival;

    End(NodeRun node, NodeId peer) {
      this.node = node;
      direction = new Direction(node.id, peer);
      ends.put(direction, this);
    }

    @Override
    public NodeId peer() {
      return direction.to();
    }

    @Override
    public boolean carries(RangeId range) {
      return true;
    }

    @Override
    public boolean isWritable() {
      return writable;
    }

    @Override
    public void send(RangeId range, Message message) {
      if (!up
          || blocked.contains(direction)
          || other.node.isSuspended()
          || (!droppedKinds.isEmpty() && droppedKinds.contains(message.getClass().getSimpleName()))
          || happens(scenario.loss())) {
        return;
      }
      ByteBuf wire = Unpooled.buffer(128);
      format.write(message, wire);
      if (happens(scenario.damage()) && endsInAnEntry(message)) {
        int last = wire.writerIndex() - 1;
        wire.setByte(last, wire.getByte(last) ^ 1);
      }
      lastArrival = Math.max(lastArrival, world.now() + 1 + world.random.nextInt(4));
      long latency = lastArrival - world.now();
      deliver(range, wire, happens(scenario.delay()) ? latency + world.anyScale(2_000) : latency);
      if (happens(scenario.doubling())) {
        deliver(range, wire, latency + world.anyScale(2_000));
      }
    }

    private static boolean endsInAnEntry(Message message) {
      return Set.of("Batch", "Answer").contains(message.getClass().getSimpleName())
          && message.toString().contains("Entry");
    }

    private boolean happens(double chance) {
      return !calm && world.chance(chance);
    }

    private void deliver(RangeId range, ByteBuf wire, long millis) {
      other.node.after(millis, () -> other.receive(range, wire.slice()));
    }

    private void receive(RangeId range, ByteBuf wire) {
      if (up) {
        Message message = format.read(wire);
        if (wire.isReadable()) {
          throw new AssertionError("bytes are left after " + message);
        }
        world.trace(() -> peer() + " > " + node + " " + range + " " + message);
        node.ranges.received(this, range, message);
      }
    }

    void drain() {
      writable = true;
      if (up) {
        node.ranges.writable(this);
      }
    }

    void goDown() {
      if (up) {
        up = false;
        world.trace(() -> node + " loses its link to " + peer());
        node.ranges.down(this);
      }
    }
  }
}
