package io.transactors.bench.commitcost;

import io.transactors.bench.input.BadInputException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** The databases to measure: H2 in memory, and those that the user names. */
public final class Databases {
    private static final String H2_IN_MEMORY = "jdbc:h2:mem:bench";
    private static final int LOGIN_SECONDS = 10;

    @Option(
            names = "--jdbc-url",
            paramLabel = "URL",
            description = "Also measures on this PostgreSQL or H2 database. May be repeated.")
    List<String> urls = new ArrayList<>();

    /** Each database's name and URL. It connects once, so that a bad URL is refused before anything is measured. */
    public Map<String, String> connect() {
        Map<String, String> named = new LinkedHashMap<>();
        named.put("H2 in memory", H2_IN_MEMORY);
        DriverManager.setLoginTimeout(LOGIN_SECONDS);
        for (String url : urls) {
            if (!url.startsWith("jdbc:postgresql:") && !url.startsWith("jdbc:h2:")) {
                throw new BadInputException("--jdbc-url must start with jdbc:postgresql: or jdbc:h2:.");
            }
            try (Connection connection = DriverManager.getConnection(url)) {
                String name = connection.getMetaData().getDatabaseProductName() + " "
                        + connection.getMetaData().getDatabaseMajorVersion();
                named.put(named.containsKey(name) ? name + " (" + named.size() + ")" : name, url);
            } catch (SQLException e) {
                // The URL may hold a password.
                throw new BadInputException(
                        "Cannot connect to --jdbc-url: %s",
                        String.valueOf(e.getMessage()).replace(url, "that URL"));
            }
        }
        return named;
    }
}
