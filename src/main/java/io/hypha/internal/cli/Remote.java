package io.hypha.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The node that a command talks to over HTTP, and the form in which it prints its result. */
final class Remote {
  /** A node's answer that it did not do as asked. The message is the node's. */
  static final class Refusal extends IOException {
    private final int status;

    Refusal(int status, String detail) {
      super(detail);
      this.status = status;
    }

    /** The same refusal, with what the request was about. */
    Refusal about(String subject) {
      return new Refusal(status, subject + ": " + getMessage());
    }

    boolean isWrongUsage() {
      return status == 400;
    }
  }

  private static final String NODE_HEADER = "X-Hypha-Node";
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration REPLY_TIMEOUT = Duration.ofSeconds(60);

  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "Any node's HTTP address. Default: ${DEFAULT-VALUE}.")
  private String url = "http://127.0.0.1:8080";

  @Option(names = "--json", description = "Print the result as a JSON object.")
  private boolean json;

  // Every command is built for the parser, and each of these would slow the start of all of them.
  private @Nullable HttpClient client;
  private @Nullable ObjectMapper mapper;

  private String nodeId = "";

  /**
   * Sends a request, and returns its reply if that tells of success.
   *
   * @param target the path and query, encoded
   */
  HttpResponse<byte[]> send(String method, String target, byte[] body)
      throws IOException, InterruptedException {
    HttpRequest request =
        HttpRequest.newBuilder(uri(target))
            .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
            .timeout(REPLY_TIMEOUT)
            .build();
    HttpResponse<byte[]> reply;
    try {
      reply = client().send(request, HttpResponse.BodyHandlers.ofByteArray());
    } catch (ConnectException | HttpConnectTimeoutException e) {
      throw new IOException(
          "cannot connect to " + url + "; start a cluster with hypha dev, or name one with --url",
          e);
    } catch (IOException e) {
      throw new IOException(
          "no HTTP reply from %s (%s)%s"
              .formatted(
                  url,
                  requireNonNullElse(e.getMessage(), "the connection ended"),
                  method.equals("GET") ? "" : "; the write may or may not have been applied"),
          e);
    }
    return requireSuccess(reply);
  }

  /** Sends a request without a body, and returns the JSON of its reply. */
  ObjectNode call(String method, String path) throws IOException, InterruptedException {
    return parse(send(method, path, new byte[0]));
  }

  ObjectNode post(String path, JsonNode body) throws IOException, InterruptedException {
    return parse(send("POST", path, body.toString().getBytes(UTF_8)));
  }

  /** Whether the last reply came from this node. */
  boolean isNode(String id) {
    return nodeId.equals(id);
  }

  boolean wantsJson() {
    return json;
  }

  /** Prints the result: JSON if it was asked for, and otherwise the plain lines. */
  void print(JsonNode result, List<String> plain) throws IOException {
    if (json) {
      Terminal.printLine(result.toString().getBytes(UTF_8));
    }
    say(plain);
  }

  /** Prints lines that are for people, and that JSON leaves out. */
  void say(List<String> lines) throws IOException {
    if (!json) {
      for (String line : lines) {
        Terminal.printLine(line);
      }
    }
  }

  /** An argument's bytes. Java has already replaced any that the locale could not decode. */
  static byte[] bytesOf(String argument) {
    if (argument.indexOf('\uFFFD') >= 0) {
      throw new WrongUsage(
          "an argument is not text in this locale; use a UTF-8 locale, or send bytes with curl");
    }
    return argument.getBytes(UTF_8);
  }

  /** Dots too, or a key of ".." would be read as a step in the path. */
  static String percentEncode(String text) {
    return URLEncoder.encode(new String(bytesOf(text), UTF_8), UTF_8)
        .replace("+", "%20")
        .replace(".", "%2E");
  }

  private URI uri(String target) {
    String base = (url.contains("://") ? url : "http://" + url).replaceFirst("/+$", "");
    try {
      URI uri = new URI(base + target);
      if (base.matches("https?://[^?#]+") && uri.getHost() != null && uri.getPort() <= 0xFFFF) {
        return uri;
      }
      throw new URISyntaxException(url, "not an HTTP address");
    } catch (URISyntaxException e) {
      throw new WrongUsage("--url takes an address such as http://127.0.0.1:8080, not " + url);
    }
  }

  private HttpResponse<byte[]> requireSuccess(HttpResponse<byte[]> reply) throws IOException {
    int status = reply.statusCode();
    // Whatever else listens on a popular port may well answer 200 to anything.
    nodeId =
        reply
            .headers()
            .firstValue(NODE_HEADER)
            .orElseThrow(
                () ->
                    new IOException(
                        url
                            + " answered with status "
                            + status
                            + ", but is not a Hypha node; check --url"));
    if (status / 100 != 2) {
      throw new Refusal(status, parse(reply).path("detail").asText("HTTP " + status));
    }
    return reply;
  }

  private ObjectNode parse(HttpResponse<byte[]> reply) throws IOException {
    if (mapper == null) {
      mapper = new ObjectMapper();
    }
    return mapper.readTree(reply.body()) instanceof ObjectNode object
        ? object
        : mapper.createObjectNode();
  }

  private HttpClient client() {
    if (client == null) {
      client =
          HttpClient.newBuilder()
              .version(HttpClient.Version.HTTP_1_1)
              .connectTimeout(CONNECT_TIMEOUT)
              .build();
    }
    return client;
  }
}
