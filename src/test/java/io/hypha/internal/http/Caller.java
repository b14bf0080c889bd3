package io.hypha.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One connection that sends exactly the bytes it is given, as no HTTP library will. */
final class Caller implements AutoCloseable {
  /** Header names are in lower case. */
  record Reply(int status, Map<String, String> headers, byte[] body) {
    String text() {
      return new String(body, UTF_8);
    }

    JsonNode json() {
      return Json.read(body);
    }

    String etag() {
      return headers.get("etag");
    }

    Reply is(int expected) {
      assertThat(status).as(this::text).isEqualTo(expected);
      assertThat(headers).containsEntry("x-hypha-node", "local");
      return this;
    }

    void isProblem(int expected, String detail) {
      is(expected);
      assertThat(headers).containsEntry("content-type", "application/problem+json");
      assertThat(json().path("status").asInt()).isEqualTo(expected);
      assertThat(json().path("title").asText()).isNotEmpty();
      assertThat(json().path("detail").asText()).contains(detail);
    }
  }

  private final Socket socket = new Socket();
  private final InputStream in;

  Caller(int port) throws IOException {
    // Small, so that a reply which is not read stays in the server.
    socket.setReceiveBufferSize(64 << 10);
    socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(30_000);
    in = new BufferedInputStream(socket.getInputStream());
  }

  /** Sends the head of a request, such as "GET /health". */
  Caller begin(String request, String... headers) throws IOException {
    String lines = Arrays.stream(headers).map(line -> line + "\r\n").collect(Collectors.joining());
    return send(request + " HTTP/1.1\r\nHost: hypha.test\r\n" + lines + "\r\n");
  }

  Caller request(String request, byte[] body, String... headers) throws IOException {
    Stream<String> length = Stream.of("Content-Length: " + body.length);
    return begin(request, Stream.concat(length, Stream.of(headers)).toArray(String[]::new))
        .send(body);
  }

  Caller send(String text) throws IOException {
    return send(text.getBytes(UTF_8));
  }

  Caller send(byte[] bytes) throws IOException {
    socket.getOutputStream().write(bytes);
    return this;
  }

  Caller chunk(byte[] bytes) throws IOException {
    return send(Integer.toHexString(bytes.length) + "\r\n").send(bytes).send("\r\n");
  }

  Caller stopSending() throws IOException {
    socket.shutdownOutput();
    return this;
  }

  Reply reply() throws IOException {
    return body(head());
  }

  Reply head() throws IOException {
    int status = Integer.parseInt(line().substring(9, 12));
    Map<String, String> headers = new HashMap<>();
    for (String line = line(); !line.isEmpty(); line = line()) {
      String[] parts = line.split(": ", 2);
      headers.put(parts[0].toLowerCase(Locale.ROOT), parts[1]);
    }
    return new Reply(status, headers, new byte[0]);
  }

  Reply body(Reply head) throws IOException {
    int length = Integer.parseInt(head.headers().getOrDefault("content-length", "0"));
    return new Reply(head.status(), head.headers(), in.readNBytes(length));
  }

  private String line() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        throw new EOFException("the server closed the connection");
      }
      line.append((char) next);
    }
    return line.toString().strip();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
