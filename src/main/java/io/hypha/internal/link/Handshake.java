package io.hypha.internal.link;

import io.hypha.internal.ring.NodeId;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.net.ProtocolException;
import org.jspecify.annotations.Nullable;

/**
 * The first message in each direction on the link port.
 *
 * <pre>magic:4 version:2 kind:1 length:4 body</pre>
 *
 * The magic and the version keep their places for ever, so any two releases can tell that they
 * differ. The version also covers all that follows on a link, the codec's messages included.
 */
sealed interface Handshake {
  int MAGIC = 0x48595048; // "HYPH"
  int VERSION = 3;
  int HEADER_BYTES = 11;

  /** The most that an unknown caller can make this node hold. */
  int MAX_REQUEST_BYTES = 1024;

  int MAX_GREETING_BYTES = 8 << 20;

  /** Concerns one lane; answered by a {@link Welcome} or a {@link Refusal}. */
  sealed interface Call extends Handshake {
    Hello hello();
  }

  /** Asks {@code to} for a link. */
  record Hello(Identity from, NodeId to, int lane) implements Call {
    @Override
    public Hello hello() {
      return this;
    }
  }

  /** Asks a third node to pass the hello on, and all that follows in both directions. */
  record RelayRequest(Hello hello) implements Call {}

  record RelayedHello(Hello hello, NodeId relay) implements Call {}

  /** Asks to move the lane's relayed link to this connection. */
  record Shortcut(Hello hello) implements Call {}

  record Welcome(long incarnation, int loops) implements Handshake {
    public Welcome {
      Identity.checkLoops(loops);
    }
  }

  record Refusal(Reason reason) implements Handshake {}

  record GreetingRequest() implements Handshake {}

  record Greeting(byte[] bytes) implements Handshake {}

  /** Sent by ordinal. */
  enum Reason {
    /** The node has not joined a cluster yet, or is shutting down. */
    NOT_SERVING,
    /** The lane has a link, or is about to get one from the other side. */
    LANE_TAKEN,
    NO_SUCH_LANE,
    OTHER_CLUSTER,
    OTHER_NODE,
    OTHER_VERSION,
    /** The node has no steady, direct link to both ends, or relays all that it can. */
    NO_RELAY
  }

  /** The other end is a Hypha node, of a release that this one cannot talk to. */
  final class VersionException extends ProtocolException {
    VersionException(int version) {
      super(
          "it speaks version "
              + version
              + " of the peer protocol and this node speaks "
              + VERSION
              + "; run the same release of Hypha on both");
    }
  }

  @SuppressWarnings("EnumOrdinal")
  default ByteBuf encode() {
    ByteBuf body = Unpooled.buffer();
    int kind;
    if (this instanceof Hello hello) {
      kind = 'H';
      writeHello(body, hello);
    } else if (this instanceof RelayRequest request) {
      kind = 'T';
      writeHello(body, request.hello());
    } else if (this instanceof RelayedHello relayed) {
      kind = 'V';
      writeHello(body, relayed.hello());
      Wire.writeString(body, relayed.relay().name());
    } else if (this instanceof Shortcut shortcut) {
      kind = 'S';
      writeHello(body, shortcut.hello());
    } else if (this instanceof Welcome welcome) {
      kind = 'W';
      body.writeLong(welcome.incarnation()).writeInt(welcome.loops());
    } else if (this instanceof Refusal refusal) {
      kind = 'R';
      body.writeByte(refusal.reason().ordinal());
    } else if (this instanceof Greeting greeting) {
      kind = 'G';
      Wire.writeBytes(body, greeting.bytes());
    } else {
      kind = '?';
    }
    ByteBuf header = Unpooled.buffer(HEADER_BYTES);
    header.writeInt(MAGIC).writeShort(VERSION).writeByte(kind).writeInt(body.readableBytes());
    return header.writeBytes(body);
  }

  /** Takes one handshake from the buffer, or leaves the buffer alone if more must arrive first. */
  static @Nullable Handshake decode(ByteBuf in, int maxBodyBytes) throws ProtocolException {
    int start = in.readerIndex();
    if (in.readableBytes() >= 4 && in.getInt(start) != MAGIC) {
      throw new ProtocolException("it does not speak Hypha's peer protocol");
    }
    if (in.readableBytes() >= 6 && in.getUnsignedShort(start + 4) != VERSION) {
      throw new VersionException(in.getUnsignedShort(start + 4));
    }
    if (in.readableBytes() < HEADER_BYTES) {
      return null;
    }
    long length = in.getUnsignedInt(start + 7);
    if (length > maxBodyBytes) {
      throw new ProtocolException(
          "its handshake declares " + length + " bytes, and the limit is " + maxBodyBytes);
    }
    if (in.readableBytes() < HEADER_BYTES + length) {
      return null;
    }
    return decodeBody(in.getByte(start + 6), in.skipBytes(HEADER_BYTES).readSlice((int) length));
  }

  private static Handshake decodeBody(byte kind, ByteBuf body) throws ProtocolException {
    return switch (kind) {
      case 'H' -> readHello(body);
      case 'T' -> new RelayRequest(readHello(body));
      case 'V' -> new RelayedHello(readHello(body), readId(body));
      case 'S' -> new Shortcut(readHello(body));
      case 'W' -> new Welcome(body.readLong(), body.readInt());
      case 'R' -> new Refusal(Reason.values()[body.readUnsignedByte()]);
      case 'G' -> new Greeting(Wire.readBytes(body));
      case '?' -> new GreetingRequest();
      default -> throw new ProtocolException("its handshake is of the unknown kind " + kind);
    };
  }

  private static void writeHello(ByteBuf body, Hello hello) {
    Identity from = hello.from();
    body.writeLong(from.clusterId());
    Wire.writeString(body, from.id().name());
    body.writeLong(from.incarnation()).writeInt(from.loops());
    Wire.writeString(body, from.address().host());
    body.writeShort(from.address().port());
    Wire.writeString(body, hello.to().name());
    body.writeShort(hello.lane());
  }

  private static Hello readHello(ByteBuf body) throws ProtocolException {
    return new Hello(
        new Identity(
            body.readLong(), readId(body), body.readLong(), body.readInt(), readAddress(body)),
        readId(body),
        body.readUnsignedShort());
  }

  private static Address readAddress(ByteBuf body) throws ProtocolException {
    String host = Wire.readString(body);
    int port = body.readUnsignedShort();
    // It may end up in a log.
    if (!host.matches("[\\w.:%-]+")) {
      throw new ProtocolException("its address is malformed");
    }
    return new Address(host, port);
  }

  private static NodeId readId(ByteBuf body) {
    return new NodeId(Wire.readString(body));
  }
}
