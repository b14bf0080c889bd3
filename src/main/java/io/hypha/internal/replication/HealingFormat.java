package io.hypha.internal.replication;

import io.hypha.internal.link.Wire;
import io.netty.buffer.ByteBuf;

/** The part of the {@link MessageFormat} for available buckets, repair and clocks. */
final class HealingFormat {
  private HealingFormat() {}

  static void define(Kinds kinds) {
    defineAvailable(kinds);
    defineRepair(kinds);
    kinds.define(
        80,
        TimeCheck.Ping.class,
        (m, out) -> out.writeLong(m.sentAt()).writeLong(m.wallMillis()),
        in -> new TimeCheck.Ping(in.readLong(), in.readLong()));
    kinds.define(
        81,
        TimeCheck.Pong.class,
        (m, out) -> out.writeLong(m.sentAt()).writeLong(m.wallMillis()),
        in -> new TimeCheck.Pong(in.readLong(), in.readLong()));
  }

  private static void defineAvailable(Kinds kinds) {
    kinds.define(
        48,
        ToAvailable.Push.class,
        (m, out) ->
            Wire.writeList(
                out.writeLong(m.origin()).writeLong(m.first()).writeBoolean(m.oldest()),
                m.notes(),
                MergeFields::writeNote),
        in ->
            new ToAvailable.Push(
                in.readLong(),
                in.readLong(),
                in.readBoolean(),
                Wire.readList(in, MergeFields::note)));
    kinds.define(
        49,
        ToAvailable.Receipt.class,
        (m, out) -> MergeFields.writeDot(out.writeLong(m.marked()), m.through()),
        in -> new ToAvailable.Receipt(in.readLong(), MergeFields.dot(in)));
    kinds.define(
        50,
        ToAvailable.Compare.class,
        (m, out) -> {
          Wire.writeList(
              out.writeLong(m.id()).writeLong(m.bucket().value()), m.keys(), Wire::writeBytes);
          Wire.writeList(out, m.digests(), ByteBuf::writeLong);
        },
        in ->
            new ToAvailable.Compare(
                in.readLong(),
                Fields.bucket(in),
                Wire.readList(in, Wire::readBytes),
                Wire.readList(in, ByteBuf::readLong)));
    kinds.define(
        51,
        ToAvailable.Versions.class,
        (m, out) -> {
          out.writeLong(m.id()).writeBoolean(m.whole()).writeLong(m.bucket().value());
          Wire.writeList(out, m.versions(), MergeFields::writeVersion);
          MergeFields.writeKnowledge(out, m.knowledge());
        },
        in ->
            new ToAvailable.Versions(
                in.readLong(),
                in.readBoolean(),
                Fields.bucket(in),
                Wire.readList(in, MergeFields::version),
                MergeFields.knowledge(in)));
  }

  private static void defineRepair(Kinds kinds) {
    kinds.define(
        64,
        ToRepair.Probe.class,
        (m, out) -> out.writeLong(m.id()),
        in -> new ToRepair.Probe(in.readLong()));
    kinds.define(
        65,
        ToRepair.Summary.class,
        (m, out) -> {
          MergeFields.writeKnowledge(
              out.writeLong(m.id()).writeLong(m.copy()).writeLong(m.revision()), m.knowledge());
          MergeFields.writeByBucket(out, m.roots())
              .writeBoolean(m.whole())
              .writeBoolean(m.waiting());
          Fields.writePosition(out, m.position()).writeLong(m.digest());
        },
        in ->
            new ToRepair.Summary(
                in.readLong(),
                in.readLong(),
                in.readLong(),
                MergeFields.knowledge(in),
                MergeFields.byBucket(in),
                in.readBoolean(),
                in.readBoolean(),
                Fields.position(in),
                in.readLong()));
    kinds.define(
        66,
        ToRepair.Ask.class,
        (m, out) ->
            MergeFields.writeSketch(out.writeLong(m.id()).writeLong(m.bucket().value()), m.sketch())
                .writeInt(m.maxKeys())
                .writeInt(m.maxBytes()),
        in ->
            new ToRepair.Ask(
                in.readLong(),
                Fields.bucket(in),
                MergeFields.sketch(in),
                in.readInt(),
                in.readInt()));
    kinds.define(
        67,
        ToRepair.Answer.class,
        (m, out) ->
            MergeFields.writeDifference(out.writeLong(m.id()).writeLong(m.copy()), m.difference()),
        in -> new ToRepair.Answer(in.readLong(), in.readLong(), MergeFields.difference(in)));
    kinds.define(68, ToRepair.Nudge.class, (m, out) -> {}, in -> new ToRepair.Nudge());
    kinds.define(
        69,
        ToRepair.Taken.class,
        (m, out) -> out.writeLong(m.copy()).writeLong(m.revision()),
        in -> new ToRepair.Taken(in.readLong(), in.readLong()));
  }
}
