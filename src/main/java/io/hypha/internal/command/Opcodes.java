package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Operation;
import io.netty.buffer.ByteBuf;

/**
 * The first byte of each operation on a link. It names the layout of the rest, so an operation
 * whose layout changes takes a new number, and none is ever used again.
 */
final class Opcodes {
  static final byte GET = 1;
  static final byte PUT = 2;
  static final byte REMOVE = 3;
  static final byte MEASURE = 4;
  static final byte EXPIRE = 5;
  static final byte INCREMENT = 6;
  static final byte INCREMENT_FLOAT = 7;
  static final byte SLICE = 8;
  static final byte SPLICE = 9;
  static final byte BATCH = 10;
  static final byte PUT_ALL_IF_ABSENT = 11;
  static final byte SCAN = 12;
  static final byte COUNT = 13;
  static final byte CLEAR = 14;
  static final byte GET_SIBLINGS = 15;
  static final byte RESOLVE = 16;

  private Opcodes() {}

  static Operation read(ByteBuf in) {
    byte opcode = in.readByte();
    return switch (opcode) {
      case GET -> new Get(Wire.readBytes(in));
      case PUT -> Put.read(in);
      case REMOVE -> Remove.read(in);
      case MEASURE -> Measure.read(in);
      case EXPIRE -> Expire.read(in);
      case INCREMENT -> Increment.read(in);
      case INCREMENT_FLOAT -> IncrementFloat.read(in);
      case SLICE -> Slice.read(in);
      case SPLICE -> Splice.read(in);
      case BATCH -> new Batch(Wire.readList(in, Opcodes::read));
      case PUT_ALL_IF_ABSENT -> new PutAllIfAbsent(Wire.readList(in, each -> (Put) read(each)));
      case SCAN -> Scan.read(in);
      case COUNT -> new Count();
      case CLEAR -> new Clear(in.readBoolean());
      case GET_SIBLINGS -> new GetSiblings(Wire.readBytes(in));
      case RESOLVE -> Resolve.read(in);
      default -> throw unknown("operation", opcode);
    };
  }

  /** Starts an operation on one key. */
  static ByteBuf write(ByteBuf out, byte opcode, byte[] key) {
    Wire.writeBytes(out.writeByte(opcode), key);
    return out;
  }

  static IllegalArgumentException unknown(String what, byte tag) {
    return new IllegalArgumentException(
        "a peer sent " + what + " " + tag + ", which this version of Hypha does not know");
  }
}
