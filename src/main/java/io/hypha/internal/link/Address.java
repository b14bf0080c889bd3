package io.hypha.internal.link;

/** A host name or IP address, and a port. */
public record Address(String host, int port) {
  /** Links use the port this far above a node's cluster port. */
  public static final int LINK_PORT_OFFSET = 100;

  /** Where the node whose cluster address this is takes links. */
  public Address linkAddress() {
    return new Address(host, port + LINK_PORT_OFFSET);
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
