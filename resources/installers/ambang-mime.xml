<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-ambang">
    <comment>Ambang model</comment>
    <comment xml:lang="id">Model Ambang</comment>
    <sub-class-of type="text/plain"/>
    <icon name="ambang"/>
    <glob pattern="*.ambang"/>
  </mime-type>
</mime-info>
