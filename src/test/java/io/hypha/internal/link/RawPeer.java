package io.hypha.internal.link;

import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;

/** The other end of a link, played by hand on a blocking socket. */
final class RawPeer implements AutoCloseable {
  private final Socket socket;

  RawPeer(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(60_000);
  }

  static RawPeer calling(TestPeer peer) throws IOException {
    return new RawPeer(
        new Socket(InetAddress.getLoopbackAddress(), peer.address.linkAddress().port()));
  }

  RawPeer send(byte[] bytes) throws IOException {
    socket.getOutputStream().write(bytes);
    return this;
  }

  RawPeer send(Handshake handshake) throws IOException {
    return send(ByteBufUtil.getBytes(handshake.encode()));
  }

  RawPeer ping() throws IOException {
    return send(ByteBuffer.allocate(4).putInt(Frames.PING).array());
  }

  Handshake receive() throws IOException {
    DataInputStream in = new DataInputStream(socket.getInputStream());
    byte[] header = in.readNBytes(Handshake.HEADER_BYTES);
    byte[] body = in.readNBytes(ByteBuffer.wrap(header).getInt(header.length - 4));
    return Handshake.decode(Unpooled.wrappedBuffer(header, body), body.length);
  }

  /** Reads until the node hangs up, and throws if it falls silent instead. */
  void awaitHangUp() throws IOException {
    try {
      socket.getInputStream().readAllBytes();
    } catch (SocketException reset) {
      // A hang-up with our bytes unread.
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
