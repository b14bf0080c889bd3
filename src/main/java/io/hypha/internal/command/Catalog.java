package io.hypha.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Gateway;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Slots;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;

/** The buckets created at run time, kept as replicated keys that no client can reach. */
final class Catalog {
  private static final byte FORMAT = 1;

  private final Gateway gateway;

  Catalog(Gateway gateway) {
    this.gateway = gateway;
  }

  CompletableFuture<Optional<BucketPolicy>> find(String name) {
    return run(name, new Get(keyOf(name)));
  }

  /** Returns the policy that holds afterwards: this one, or one that was there first. */
  CompletableFuture<BucketPolicy> addIfAbsent(BucketPolicy policy) {
    Put put =
        new Put(keyOf(policy.name()), encode(policy), Lifetime.FOREVER, Condition.ABSENT, true);
    return run(policy.name(), put).thenApply(earlier -> earlier.orElse(policy));
  }

  private CompletableFuture<Optional<BucketPolicy>> run(String name, KeyOperation operation) {
    CompletableFuture<Outcome> outcome = new CompletableFuture<>();
    RangeId range = Slots.rangeOf(operation.key(), gateway.rangeCount());
    gateway.submit(BucketId.SYSTEM, range, operation, Level.QUORUM, outcome::complete);
    return outcome.thenApply(Results::entry).thenApply(found -> found.map(e -> decode(name, e)));
  }

  private static byte[] keyOf(String name) {
    return ("bucket/" + name).getBytes(UTF_8);
  }

  private static byte[] encode(BucketPolicy policy) {
    ByteBuf out = Unpooled.buffer().writeByte(FORMAT);
    Wire.writeString(out, policy.write().name());
    Wire.writeString(out, policy.read().name());
    return ByteBufUtil.getBytes(out.writeInt(policy.maxValueSize()));
  }

  private static BucketPolicy decode(String name, Entry entry) {
    ByteBuf in = Unpooled.wrappedBuffer(entry.value());
    if (in.readByte() != FORMAT) {
      throw new CommandException(
          CommandException.Kind.INVALID,
          "bucket " + name + " was defined by a newer Hypha; upgrade this node");
    }
    Level write = Level.valueOf(Wire.readString(in));
    Level read = Level.valueOf(Wire.readString(in));
    return new BucketPolicy(name, write, read, in.readInt(), 1, OptionalInt.empty());
  }
}
