package io.hypha.internal.resp;

import io.hypha.internal.command.Keyspace;
import io.hypha.internal.node.Node;
import io.hypha.internal.replication.Level;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * What a client has chosen for its connection. Changed on the connection's loop; {@code CLIENT
 * LIST} reads it from others, without a lock, and may show it a moment late.
 */
final class Session {
  /** A client that was silent this long has no request on its way, as far as one can tell. */
  private static final long IDLE_NANOS = Duration.ofMillis(100).toNanos();

  private final long id;
  private final Node node;
  private final long openedAt = System.nanoTime();
  private final Map<String, String> labels = new ConcurrentHashMap<>();
  private long heardAt = openedAt;
  private String lastCommand = "NULL";
  private int protocol = 2;
  private Keyspace bucket;
  private @Nullable Level read;
  private @Nullable Level write;

  Session(long id, Node node) {
    this.id = id;
    this.node = node;
    this.bucket = node.commands().defaultBucket();
  }

  long id() {
    return id;
  }

  Node node() {
    return node;
  }

  /** The selected bucket, at the connection's levels. */
  Keyspace bucket() {
    return bucket;
  }

  /** The levels that the client has set carry over. */
  void select(Keyspace selected) {
    bucket = selected;
    if (read != null) {
      readAt(read);
    }
    if (write != null) {
      writeAt(write);
    }
  }

  void readAt(Level level) {
    read = level;
    bucket = bucket.readingAt(level);
  }

  void writeAt(Level level) {
    write = level;
    bucket = bucket.writingAt(level);
  }

  int maxArgumentSize() {
    return Math.max(bucket.policy().maxValueSize(), Keyspace.MAX_KEY_SIZE);
  }

  int protocol() {
    return protocol;
  }

  void useProtocol(int version) {
    protocol = version;
  }

  /** The client's name for itself, or for its library; empty if it gave none. */
  String label(String kind) {
    return labels.getOrDefault(kind, "");
  }

  void label(String kind, String text) {
    labels.put(kind, text);
  }

  void touch() {
    heardAt = System.nanoTime();
  }

  void ran(Command command) {
    lastCommand = command.name();
  }

  String lastCommand() {
    return lastCommand;
  }

  Duration age() {
    return Duration.ofNanos(System.nanoTime() - openedAt);
  }

  Duration silence() {
    return Duration.ofNanos(System.nanoTime() - heardAt);
  }

  boolean isIdle() {
    return System.nanoTime() - heardAt > IDLE_NANOS;
  }
}
