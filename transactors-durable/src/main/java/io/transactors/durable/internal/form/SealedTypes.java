package io.transactors.durable.internal.form;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonTypeName;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.cfg.MapperConfig;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.AnnotatedClass;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.databind.jsontype.NamedType;
import com.fasterxml.jackson.databind.jsontype.TypeResolverBuilder;
import com.fasterxml.jackson.databind.jsontype.impl.StdTypeResolverBuilder;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Marks a value of a sealed type with its simple name, and refuses every way of storing a class's name. */
final class SealedTypes extends JacksonAnnotationIntrospector {
    private static final long serialVersionUID = 1L;

    @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "@type")
    private interface ByName {}

    private static final JsonTypeInfo.Value BY_NAME =
            JsonTypeInfo.Value.from(ByName.class.getAnnotation(JsonTypeInfo.class));

    @Override
    public JsonTypeInfo.@Nullable Value findPolymorphicTypeInfo(MapperConfig<?> config, Annotated annotated) {
        JsonTypeInfo.Value declared = super.findPolymorphicTypeInfo(config, annotated);
        if (declared == null) {
            return annotated instanceof AnnotatedClass && isSealed(annotated.getRawType()) ? BY_NAME : null;
        }
        if (declared.getIdType() == JsonTypeInfo.Id.CLASS || declared.getIdType() == JsonTypeInfo.Id.MINIMAL_CLASS) {
            throw new IllegalArgumentException("@JsonTypeInfo on " + annotated.getName()
                    + " would store class names. Use a sealed interface, or Id.NAME.");
        }
        return declared;
    }

    @Override
    public @Nullable TypeResolverBuilder<?> findTypeResolver(
            MapperConfig<?> config, AnnotatedClass type, JavaType base) {
        JsonTypeInfo.Value info = findPolymorphicTypeInfo(config, type);
        return BY_NAME.equals(info) ? new StdTypeResolverBuilder(info) : super.findTypeResolver(config, type, base);
    }

    @Override
    public @Nullable List<NamedType> findSubtypes(Annotated annotated) {
        List<NamedType> declared = super.findSubtypes(annotated);
        return declared == null && annotated instanceof AnnotatedClass ? namedLeaves(annotated.getRawType()) : declared;
    }

    /** An enum whose constants have bodies is sealed too. Which of the JDK's types are, such as ZoneId, varies by version. */
    private static boolean isSealed(Class<?> type) {
        return type.isSealed() && !type.isEnum() && !type.getName().startsWith("java.");
    }

    /** The classes whose instances a sealed type allows, each under its stored name. Empty for any other type. */
    static List<NamedType> namedLeaves(Class<?> type) {
        Map<String, Class<?>> byName = new TreeMap<>();
        if (isSealed(type)) {
            addLeaves(type, type, byName);
        }
        return byName.entrySet().stream()
                .map(leaf -> new NamedType(leaf.getValue(), leaf.getKey()))
                .toList();
    }

    private static void addLeaves(Class<?> root, Class<?> type, Map<String, Class<?>> byName) {
        if (isSealed(type)) {
            for (Class<?> permitted : type.getPermittedSubclasses()) {
                addLeaves(root, permitted, byName);
            }
        }
        if (type.isEnum() || !Modifier.isAbstract(type.getModifiers())) {
            JsonTypeName declared = type.getAnnotation(JsonTypeName.class);
            String name = declared == null || declared.value().isEmpty() ? type.getSimpleName() : declared.value();
            Class<?> other = byName.put(name, type);
            if (other != null && other != type) {
                throw new IllegalArgumentException(
                        other.getName() + " and " + type.getName() + " would both be stored as '" + name + "' in a "
                                + root.getSimpleName() + ". Give one another name with @JsonTypeName.");
            }
        }
    }
}
