package io.transactors.bench.peers;

import io.transactors.bench.input.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Properties;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that makes the first release a peer. */
public final class ReleaseJar {
    static final String VERSION = "0.1.0";
    private static final String DESCRIPTION = "META-INF/maven/io.transactors/transactors-core/pom.properties";

    @Option(names = "--release-jar", paramLabel = "JAR", description = "transactors-core 0.1.0, to run as a peer.")
    @Nullable
    Path jar;

    /** The jar, if one was given. Any other than the release's is refused, since today's classes would fill its gaps. */
    Optional<Path> checked() {
        if (jar != null && !VERSION.equals(versionOf(jar))) {
            throw new BadInputException("--release-jar must be transactors-core %s, but %s is not.", VERSION, jar);
        }
        return Optional.ofNullable(jar);
    }

    private static @Nullable String versionOf(Path jar) {
        try (ZipFile zip = new ZipFile(jar.toFile())) {
            ZipEntry entry = zip.getEntry(DESCRIPTION);
            Properties properties = new Properties();
            if (entry != null) {
                properties.load(zip.getInputStream(entry));
            }
            return properties.getProperty("version");
        } catch (IOException e) {
            throw BadInputException.cannot("read", jar, e);
        }
    }
}
