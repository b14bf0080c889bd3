package io.hypha.bench;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import com.hazelcast.map.LocalMapStats;
import com.hazelcast.map.impl.MapServiceContext;
import com.hazelcast.map.impl.proxy.MapProxyImpl;
import com.hazelcast.map.impl.recordstore.RecordStore;
import com.hazelcast.partition.MigrationListener;
import com.hazelcast.partition.MigrationState;
import com.hazelcast.partition.ReplicaMigrationEvent;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** Lets the benchmark ask a {@link HazelcastMember} for a number, over a port on loopback. */
final class HazelcastGauges implements MigrationListener {
  enum Question {
    MEMBERS,
    /** How often the master has begun a round of migrations. */
    ROUNDS_BEGUN,
    /** 1 if every round has finished and the cluster is safe, else 0. */
    SAFE,
    ENTRIES_HELD,
    ENTRIES_IN_MEMORY,
    /** In migrations, and in repairs of backups. */
    ENTRIES_SENT,
    /** Answered once the member has handed its partitions over and shut down. */
    LEAVE
  }

  private static final String PORT = "bench.gauges";

  private final HazelcastInstance member;
  private final IMap<?, ?> map;
  private final AtomicInteger begun = new AtomicInteger();
  private volatile boolean migrating;

  private HazelcastGauges(HazelcastInstance member, IMap<?, ?> map) {
    this.member = member;
    this.map = map;
  }

  /** The JVM flag that has a member answer on this port. */
  static String flag(int port) {
    return "-D" + PORT + "=" + port;
  }

  static void serveIfAsked(HazelcastInstance member, IMap<?, ?> map) throws IOException {
    Integer port = Integer.getInteger(PORT);
    if (port != null) {
      HazelcastGauges gauges = new HazelcastGauges(member, map);
      member.getPartitionService().addMigrationListener(gauges);
      ServerSocket server = new ServerSocket(port, 0, InetAddress.getLoopbackAddress());
      new Thread(() -> gauges.serve(server), "gauges").start();
    }
  }

  /** Empty if the member does not answer, as while it starts. */
  static OptionalLong ask(int port, Question question) {
    try (Socket socket = new Socket(Deployment.HOST, port)) {
      socket.setSoTimeout((int) GrowingCluster.PATIENCE.toMillis());
      new DataOutputStream(socket.getOutputStream()).writeUTF(question.name());
      return OptionalLong.of(new DataInputStream(socket.getInputStream()).readLong());
    } catch (IOException e) {
      return OptionalLong.empty();
    }
  }

  private void serve(ServerSocket server) {
    while (true) {
      try (Socket socket = server.accept()) {
        Question question =
            Question.valueOf(new DataInputStream(socket.getInputStream()).readUTF());
        new DataOutputStream(socket.getOutputStream()).writeLong(answer(question));
      } catch (IOException | RuntimeException e) {
        System.err.println("a question went unanswered: " + e);
      }
    }
  }

  private long answer(Question question) {
    return switch (question) {
      case MEMBERS -> member.getCluster().getMembers().size();
      case ROUNDS_BEGUN -> begun.get();
      // The check of safety makes work for every member, so it waits for the migrations.
      case SAFE -> !migrating && member.getPartitionService().isClusterSafe() ? 1 : 0;
      case ENTRIES_HELD -> {
        LocalMapStats stats = map.getLocalMapStats();
        yield stats.getOwnedEntryCount() + stats.getBackupEntryCount();
      }
      case ENTRIES_IN_MEMORY -> entriesInMemory();
      case ENTRIES_SENT ->
          map.getLocalMapStats().getReplicationStats().getFullReplicationRecordCount();
      case LEAVE -> {
        member.shutdown();
        yield 0;
      }
    };
  }

  /** The public statistics leave out a partition until its migration is committed. */
  private long entriesInMemory() {
    MapServiceContext maps = ((MapProxyImpl<?, ?>) map).getService().getMapServiceContext();
    return IntStream.range(0, member.getPartitionService().getPartitions().size())
        .<RecordStore<?>>mapToObj(
            partition -> maps.getExistingRecordStore(partition, map.getName()))
        .filter(Objects::nonNull)
        .mapToLong(RecordStore::size)
        .sum();
  }

  @Override
  public void migrationStarted(MigrationState state) {
    migrating = true;
    begun.incrementAndGet();
  }

  @Override
  public void migrationFinished(MigrationState state) {
    migrating = false;
  }

  @Override
  public void replicaMigrationCompleted(ReplicaMigrationEvent event) {}

  @Override
  public void replicaMigrationFailed(ReplicaMigrationEvent event) {
    System.err.println("a migration failed: " + event);
  }
}
