"""All displays together: finding, joining, hotplug and sleep, and what the room and the user tell."""
