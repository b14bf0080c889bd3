package io.hypha.internal.replication;

import io.hypha.internal.link.Wire;
import io.hypha.internal.merge.Knowledge;
import io.hypha.internal.merge.Marks;
import io.hypha.internal.merge.Note;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Difference;
import io.hypha.internal.store.Dot;
import io.hypha.internal.store.Entry;
import io.hypha.internal.store.Sketch;
import io.netty.buffer.ByteBuf;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The binary form of the values by which copies are compared and merged. */
final class MergeFields {
  private MergeFields() {}

  /** A stretch's end is above 0 and at most 2^32, so one less fits in four bytes. */
  static ByteBuf writeSketch(ByteBuf out, Sketch sketch) {
    Wire.writeList(
        out.writeLong(sketch.from()),
        sketch.stretches(),
        (to, each) ->
            to.writeInt((int) (each.end() - 1))
                .writeLong(each.digest())
                .writeBoolean(each.divisible()));
    return out;
  }

  static Sketch sketch(ByteBuf in) {
    return new Sketch(
        in.readLong(),
        Wire.readList(
            in,
            from ->
                new Sketch.Stretch(
                    from.readUnsignedInt() + 1, from.readLong(), from.readBoolean())));
  }

  static void writeDifference(ByteBuf out, Difference difference) {
    Wire.writeBytes(out.writeLong(difference.next()), difference.shared().toByteArray());
    Wire.writeList(
        out.writeInt(difference.size()).writeInt(difference.checksum()),
        difference.entries(),
        Fields::writeEntry);
  }

  static Difference difference(ByteBuf in) {
    return new Difference(
        in.readLong(),
        BitSet.valueOf(Wire.readBytes(in)),
        in.readInt(),
        in.readInt(),
        Wire.readList(in, Fields::entry));
  }

  static void writeDot(ByteBuf out, Dot dot) {
    out.writeLong(dot.origin()).writeLong(dot.counter());
  }

  static Dot dot(ByteBuf in) {
    return new Dot(in.readLong(), in.readLong());
  }

  static ByteBuf writeKnowledge(ByteBuf out, Knowledge knowledge) {
    Wire.writeList(out, knowledge.seen().dots(), MergeFields::writeDot);
    return writeByBucket(out, knowledge.floors()).writeLong(knowledge.purged());
  }

  static Knowledge knowledge(ByteBuf in) {
    return new Knowledge(
        Marks.of(Wire.readList(in, MergeFields::dot)), byBucket(in), in.readLong());
  }

  static ByteBuf writeByBucket(ByteBuf out, Map<BucketId, Long> numbers) {
    Wire.writeList(
        out,
        List.copyOf(numbers.entrySet()),
        (to, each) -> to.writeLong(each.getKey().value()).writeLong(each.getValue()));
    return out;
  }

  static Map<BucketId, Long> byBucket(ByteBuf in) {
    Map<BucketId, Long> numbers = new HashMap<>();
    Wire.readList(in, from -> Map.entry(Fields.bucket(from), from.readLong()))
        .forEach(each -> numbers.put(each.getKey(), each.getValue()));
    return numbers;
  }

  static void writeNote(ByteBuf out, Note note) {
    Wire.writeList(
        out.writeLong(note.bucket().value()).writeLong(note.floor()),
        note.entries(),
        Fields::writeEntry);
  }

  static Note note(ByteBuf in) {
    return new Note(Fields.bucket(in), in.readLong(), Wire.readList(in, Fields::entry));
  }

  static void writeVersion(ByteBuf out, ToAvailable.Version version) {
    Entry entry = version.entry();
    Wire.writeBytes(
        out.writeBoolean(entry != null), entry == null ? version.key() : entry.packed());
  }

  static ToAvailable.Version version(ByteBuf in) {
    if (!in.readBoolean()) {
      return new ToAvailable.Version(Wire.readBytes(in), null);
    }
    Entry entry = Fields.entry(in);
    return new ToAvailable.Version(entry.key(), entry);
  }
}
