package io.hypha.internal.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** A Redis client that hides nothing: a reply is its very bytes, one to a character. */
final class RawClient implements AutoCloseable {
  private static final int PATIENCE_MILLIS = 60_000;

  private final Socket socket = new Socket();
  private final InputStream in;

  RawClient(int port) throws IOException {
    socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    socket.setSoTimeout(PATIENCE_MILLIS);
    socket.setTcpNoDelay(true);
    in = new BufferedInputStream(socket.getInputStream());
  }

  static String frame(List<String> words) {
    return "*"
        + words.size()
        + "\r\n"
        + words.stream().map(RawClient::bulk).collect(Collectors.joining());
  }

  static String bulk(String text) {
    return "$" + text.length() + "\r\n" + text + "\r\n";
  }

  /** Sends a line as an inline command, and returns its reply. */
  String ask(String line) throws IOException {
    send(line + "\r\n");
    return read();
  }

  String ask(List<String> words) throws IOException {
    send(frame(words));
    return read();
  }

  void send(String bytes) throws IOException {
    socket.getOutputStream().write(bytes.getBytes(ISO_8859_1));
  }

  void endOutput() throws IOException {
    socket.shutdownOutput();
  }

  String read() throws IOException {
    StringBuilder reply = new StringBuilder();
    for (int next = 0; next != '\n'; reply.append((char) next)) {
      next = in.read();
      if (next < 0) {
        throw new EOFException("the server closed the connection after: " + reply);
      }
    }
    char type = reply.charAt(0);
    int size = "$=*%".indexOf(type) < 0 ? -1 : Integer.parseInt(reply, 1, reply.length() - 2, 10);
    if (type == '*' || type == '%') {
      reply.append(String.join("", read(type == '%' ? 2 * size : size)));
    } else if (size >= 0) {
      reply.append(new String(in.readNBytes(size + 2), ISO_8859_1));
    }
    return reply.toString();
  }

  List<String> read(int count) throws IOException {
    List<String> replies = new ArrayList<>();
    while (replies.size() < count) {
      replies.add(read());
    }
    return replies;
  }

  /** Everything up to the server's closing of the connection. */
  String readToEnd() throws IOException {
    return new String(in.readAllBytes(), ISO_8859_1);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
