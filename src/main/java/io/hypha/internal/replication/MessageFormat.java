package io.hypha.internal.replication;

import static io.hypha.internal.replication.Fields.ballot;
import static io.hypha.internal.replication.Fields.bucket;
import static io.hypha.internal.replication.Fields.position;
import static io.hypha.internal.replication.Fields.records;
import static io.hypha.internal.replication.Fields.writeBallot;
import static io.hypha.internal.replication.Fields.writePosition;

import io.hypha.internal.link.MessageCodec;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/**
 * The binary form of every {@link Message}: a tag, then its components in order. A change here
 * needs a new version in the links' handshake.
 */
public final class MessageFormat implements MessageCodec<Message> {
  private static final List<Level> LEVELS = List.of(Level.values());
  private static final List<Standing> STANDINGS = List.of(Standing.values());

  private static final List<ToReplica.Resignation.Heir> HEIRS =
      List.of(ToReplica.Resignation.Heir.values());

  private final Kinds kinds = new Kinds();
  private final LongAdder repairBytes = new LongAdder();

  public MessageFormat(Operation.Reader operations) {
    defineTakeover();
    defineFeed();
    defineTransfer();
    defineRouting(operations);
    HealingFormat.define(kinds);
  }

  @Override
  public int weight(Message message) {
    return (int) Math.min(Integer.MAX_VALUE, Weights.of(message));
  }

  @Override
  public void write(Message message, ByteBuf out) {
    int start = out.writerIndex();
    kinds.write(message, out);
    if (message instanceof ToRepair
        || message instanceof ToOwner.Pull
        || message instanceof ToReplica.Batch) {
      repairBytes.add(out.writerIndex() - start);
    }
  }

  @Override
  public Message read(ByteBuf in) {
    return kinds.read(in);
  }

  /**
   * The bytes written so far for comparisons of copies, and for the entries that they and transfers
   * move.
   */
  public long repairBytes() {
    return repairBytes.sum();
  }

  private void defineTakeover() {
    kinds.define(
        1,
        ToReplica.Prepare.class,
        (m, out) -> writeBallot(out, m.ballot()),
        in -> new ToReplica.Prepare(ballot(in)));
    kinds.define(
        2,
        ToReplica.Promise.class,
        (m, out) -> writeBallot(out, m.ballot()).writeByte(STANDINGS.indexOf(m.standing())),
        in -> new ToReplica.Promise(ballot(in), STANDINGS.get(in.readByte())));
    kinds.define(
        3,
        ToReplica.Confirm.class,
        (m, out) -> writePosition(writeBallot(out, m.ballot()), m.position()),
        in -> new ToReplica.Confirm(ballot(in), position(in)));
    kinds.define(
        4,
        ToReplica.Report.class,
        (m, out) ->
            Fields.writeRecords(
                writePosition(writeBallot(out, m.ballot()), m.position()), m.records()),
        in -> new ToReplica.Report(ballot(in), position(in), records(in)));
    kinds.define(
        5,
        ToReplica.Refusal.class,
        (m, out) -> writeBallot(writeBallot(out, m.ballot()), m.promised()),
        in -> new ToReplica.Refusal(ballot(in), ballot(in)));
    kinds.define(
        6,
        ToReplica.Resignation.class,
        (m, out) -> writeBallot(out, m.ballot()).writeByte(HEIRS.indexOf(m.heir())),
        in -> new ToReplica.Resignation(ballot(in), HEIRS.get(in.readByte())));
    kinds.define(
        7,
        ToReplica.Survey.class,
        (m, out) -> out.writeLong(m.id()),
        in -> new ToReplica.Survey(in.readLong()));
    kinds.define(
        8,
        ToReplica.Testimony.class,
        (m, out) -> writeBallot(out.writeLong(m.survey()), m.promised()),
        in -> new ToReplica.Testimony(in.readLong(), ballot(in)));
  }

  private void defineFeed() {
    kinds.define(
        16,
        ToReplica.Append.class,
        (m, out) -> {
          Fields.writeRecords(
              writePosition(writeBallot(out, m.ballot()), m.previous()), m.records());
          out.writeLong(m.head())
              .writeLong(m.stable())
              .writeLong(m.round())
              .writeBoolean(m.unanimous())
              .writeBoolean(m.offTail());
        },
        in ->
            new ToReplica.Append(
                ballot(in),
                position(in),
                records(in),
                in.readLong(),
                in.readLong(),
                in.readLong(),
                in.readBoolean(),
                in.readBoolean()));
    kinds.define(
        17,
        ToOwner.Ack.class,
        (m, out) ->
            writePosition(writePosition(writeBallot(out, m.ballot()), m.position()), m.staged())
                .writeLong(m.round())
                .writeLong(m.epoch())
                .writeByte(STANDINGS.indexOf(m.standing()))
                .writeBoolean(m.gap())
                .writeBoolean(m.astray())
                .writeBoolean(m.leaving())
                .writeBoolean(m.reluctant()),
        in ->
            new ToOwner.Ack(
                ballot(in),
                position(in),
                position(in),
                in.readLong(),
                in.readLong(),
                STANDINGS.get(in.readByte()),
                in.readBoolean(),
                in.readBoolean(),
                in.readBoolean(),
                in.readBoolean()));
  }

  private void defineTransfer() {
    kinds.define(
        18,
        ToOwner.Pull.class,
        (m, out) -> {
          writePosition(writeBallot(out, m.ballot()).writeLong(m.number()), m.staged());
          Fields.writeCursor(out, m.from())
              .writeBoolean(m.inStep())
              .writeBoolean(m.sketch() != null);
          if (m.sketch() != null) {
            MergeFields.writeSketch(out, m.sketch());
          }
          out.writeInt(m.maxKeys()).writeInt(m.maxBytes());
        },
        in ->
            new ToOwner.Pull(
                ballot(in),
                in.readLong(),
                position(in),
                Fields.cursor(in),
                in.readBoolean(),
                in.readBoolean() ? MergeFields.sketch(in) : null,
                in.readInt(),
                in.readInt()));
    kinds.define(
        19,
        ToReplica.Batch.class,
        (m, out) -> {
          writePosition(writeBallot(out, m.ballot()).writeLong(m.number()), m.at());
          Fields.writeCursor(Fields.writeCursor(out, m.from()), m.next());
          MergeFields.writeDifference(out.writeLong(m.bucket().value()), m.difference());
        },
        in ->
            new ToReplica.Batch(
                ballot(in),
                in.readLong(),
                position(in),
                Fields.cursor(in),
                Fields.cursor(in),
                bucket(in),
                MergeFields.difference(in)));
  }

  private void defineRouting(Operation.Reader operations) {
    kinds.define(
        32,
        ToOwner.Forward.class,
        (m, out) -> {
          writeBallot(out, m.ballot()).writeLong(m.id()).writeLong(m.bucket().value());
          m.operation().writeTo(out);
          out.writeByte(LEVELS.indexOf(m.level()))
              .writeByte(m.minReplicas())
              .writeLong(m.patienceMillis());
        },
        in ->
            new ToOwner.Forward(
                ballot(in),
                in.readLong(),
                bucket(in),
                operations.read(in),
                LEVELS.get(in.readByte()),
                in.readByte(),
                in.readLong()));
    kinds.define(
        33,
        Routing.Reply.class,
        (m, out) -> Fields.writeOutcome(out.writeLong(m.id()), m.outcome()),
        in -> new Routing.Reply(in.readLong(), Fields.outcome(in)));
    kinds.define(
        34,
        Routing.Declined.class,
        (m, out) -> out.writeLong(m.id()),
        in -> new Routing.Declined(in.readLong()));
    kinds.define(35, Routing.Seek.class, (m, out) -> {}, in -> new Routing.Seek());
    kinds.define(
        36,
        Routing.Owns.class,
        (m, out) -> writeBallot(out, m.ballot()),
        in -> new Routing.Owns(ballot(in)));
    kinds.define(
        37,
        Routing.Peek.class,
        (m, out) -> m.operation().writeTo(out.writeLong(m.id()).writeLong(m.bucket().value())),
        in -> new Routing.Peek(in.readLong(), bucket(in), operations.read(in)));
    kinds.define(
        38,
        Routing.Peeked.class,
        (m, out) -> Fields.writeOutcome(out.writeLong(m.id()), m.outcome()),
        in -> new Routing.Peeked(in.readLong(), Fields.outcome(in)));
  }
}
