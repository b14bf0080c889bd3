package io.hypha.internal.replication;

import io.hypha.internal.link.Wire;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Change;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;
import java.util.List;

/** The binary form of the values that messages are made of. */
final class Fields {
  private static final int PUT = 1;
  private static final int REMOVE = 2;
  private static final int CLEAR = 3;

  private static final int NOTHING = 1;
  private static final int INT = 2;
  private static final int BYTES = 3;
  private static final int FOUND = 4;
  private static final int MANY = 5;
  private static final int REJECTED = 6;
  private static final int UNAVAILABLE = 7;
  private static final int IN_DOUBT = 8;

  private Fields() {}

  static ByteBuf writeBallot(ByteBuf out, Ballot ballot) {
    return out.writeLong(ballot.epoch())
        .writeLong(ballot.counter())
        .writeByte(ballot.rank())
        .writeInt(ballot.nonce());
  }

  static Ballot ballot(ByteBuf in) {
    return new Ballot(in.readLong(), in.readLong(), in.readByte(), in.readInt());
  }

  static ByteBuf writePosition(ByteBuf out, Position position) {
    return writeBallot(out, position.ballot()).writeLong(position.sequence());
  }

  static Position position(ByteBuf in) {
    return new Position(ballot(in), in.readLong());
  }

  static ByteBuf writeCursor(ByteBuf out, Cursor cursor) {
    return out.writeLong(cursor.bucket()).writeLong(cursor.hash());
  }

  static Cursor cursor(ByteBuf in) {
    return new Cursor(in.readLong(), in.readLong());
  }

  static void writeRecords(ByteBuf out, List<LogRecord> records) {
    Wire.writeList(
        out,
        records,
        (to, record) ->
            Wire.writeList(
                writePosition(to, record.position()), record.changes(), Fields::writeChange));
  }

  static List<LogRecord> records(ByteBuf in) {
    return Wire.readList(
        in, from -> new LogRecord(position(from), Wire.readList(from, Fields::change)));
  }

  static void writeEntry(ByteBuf out, Entry entry) {
    Wire.writeBytes(out, entry.packed());
  }

  static Entry entry(ByteBuf in) {
    return new Entry(Wire.readBytes(in));
  }

  static BucketId bucket(ByteBuf in) {
    return new BucketId(in.readLong());
  }

  private static void writeChange(ByteBuf out, Change change) {
    if (change instanceof Change.Put put) {
      writeEntry(out.writeByte(PUT).writeLong(put.bucket().value()), put.entry());
    } else if (change instanceof Change.Remove remove) {
      Wire.writeBytes(out.writeByte(REMOVE).writeLong(remove.bucket().value()), remove.key());
    } else {
      out.writeByte(CLEAR).writeLong(((Change.Clear) change).bucket().value());
    }
  }

  private static Change change(ByteBuf in) {
    int tag = in.readByte();
    return switch (tag) {
      case PUT -> new Change.Put(bucket(in), entry(in));
      case REMOVE -> new Change.Remove(bucket(in), Wire.readBytes(in));
      case CLEAR -> new Change.Clear(bucket(in));
      default -> throw new IllegalArgumentException("unknown kind of change " + tag);
    };
  }

  static void writeOutcome(ByteBuf out, Outcome outcome) {
    if (outcome instanceof Result.Nothing) {
      out.writeByte(NOTHING);
    } else if (outcome instanceof Result.Int number) {
      out.writeByte(INT).writeLong(number.value());
    } else if (outcome instanceof Result.Found found) {
      writeEntry(out.writeByte(FOUND), found.entry());
    } else if (outcome instanceof Result.Bytes bytes) {
      Wire.writeBytes(out.writeByte(BYTES), bytes.value());
    } else if (outcome instanceof Result.Many many) {
      Wire.writeList(out.writeByte(MANY), many.items(), Fields::writeOutcome);
    } else if (outcome instanceof Result.Rejected rejected) {
      Wire.writeString(out.writeByte(REJECTED).writeInt(rejected.code()), rejected.message());
    } else if (outcome instanceof Outcome.Unavailable unavailable) {
      Wire.writeString(out.writeByte(UNAVAILABLE), unavailable.reason());
    } else {
      Wire.writeString(out.writeByte(IN_DOUBT), ((Outcome.InDoubt) outcome).reason());
    }
  }

  static Outcome outcome(ByteBuf in) {
    int tag = in.readByte();
    return switch (tag) {
      case NOTHING -> Result.NOTHING;
      case INT -> new Result.Int(in.readLong());
      case FOUND -> new Result.Found(entry(in));
      case BYTES -> new Result.Bytes(Wire.readBytes(in));
      case MANY -> new Result.Many(Wire.readList(in, from -> (Result) outcome(from)));
      case REJECTED -> new Result.Rejected(in.readInt(), Wire.readString(in));
      case UNAVAILABLE -> new Outcome.Unavailable(Wire.readString(in));
      case IN_DOUBT -> new Outcome.InDoubt(Wire.readString(in));
      default -> throw new IllegalArgumentException("unknown kind of outcome " + tag);
    };
  }
}
